"""The sheet `reading`, whose rows settle what other sheets leave open."""

from typing import Any

from pydantic import ValidationError

from app.formats.imported import ReadOptions
from app.formats.sheets import Grid, Numbers
from app.formats.workbook.columns import Column, columns_of
from app.formats.workbook.entries import Entry
from app.formats.workbook.findings import UNREAD, Findings
from app.formats.workbook.layout import Table
from app.formats.workbook.names import folded
from app.formats.workbook.rows import RowReader
from app.formats.workbook.sheet import Slot, Vocabulary, find_table
from app.model.checks.wording import shown
from app.model.faults import faults_of
from app.model.series_import import SeriesOptions

_SHEET = Column("sheet", ("sheet",), "text", "The sheet that this row is for. Empty means every sheet.")
# The files are decoded by now, and the case says which units and steps it needs.
_NOT_OFFERED = ("sheet", "encoding", "to_unit", "resample")
READING = Table(
    "reading",
    (),
    meaning="How to read your own exports, where they leave something open, and what fills their gaps.",
    columns=[_SHEET, *(each for each in columns_of(SeriesOptions) if each.name not in _NOT_OFFERED)],
)


class Options:
    """A sheet's own row comes first, then what the caller gave, then the row for every sheet."""

    def __init__(self, given: ReadOptions) -> None:
        self._given = given.model_dump(exclude_none=True, exclude={"encoding"})
        self._rows: dict[str, dict[str, Any]] = {}

    def of(self, grid: Grid) -> SeriesOptions:
        return SeriesOptions(**self._rows.get("", {}) | self._given | self._rows.get(folded(grid.name), {}))

    def read(self, grid: Grid, names: list[str], found: Findings) -> None:
        if not (sheet := find_table(grid, Vocabulary(READING.columns), found)):
            return
        for row in sheet.rows:
            entry = Entry(READING, sheet, [row])
            RowReader(READING, sheet, Numbers(), found).fill(entry, row)
            name, at = entry.data.pop(_SHEET.name, ""), entry.place(Slot(_SHEET))
            if name is UNREAD:
                continue
            key = folded(name.removesuffix(".csv"))
            if key in self._rows:
                found.fault(at, "is given twice")
            elif name and key not in map(folded, names):
                found.fault(at, f"there is no sheet called {shown(name)}")
            self._rows[key] = _checked(entry, found)
        if sheet.rows:
            found.read_as(grid, READING.name, len(sheet.rows), (slot.name for slot in sheet.slots))


def _checked(entry: Entry, found: Findings) -> dict[str, Any]:
    given = {name: value for name, value in entry.data.items() if value is not UNREAD}
    try:
        SeriesOptions(**given)
    except ValidationError as error:
        slots = {slot.column.name: slot for slot in entry.sheet.slots}
        for fault in faults_of(error):
            found.fault(entry.place(slots.get(fault.path.partition("[")[0])), fault.message)
        return {}
    return given
