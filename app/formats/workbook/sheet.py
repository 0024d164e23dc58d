"""Finds the table in a grid: its header among titles, its columns, and its rows among notes and totals."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from app.formats.sheets import Cell, Grid, is_number, text_of
from app.formats.workbook.columns import Column
from app.formats.workbook.findings import Findings, Place, advice
from app.formats.workbook.layout import VALUE
from app.formats.workbook.names import TOTAL, folded, has_unit, is_note, is_quoted, unquoted
from app.model.checks.wording import listed, shown

HEADER_WITHIN_ROWS = 30
_NUMBERED = re.compile(r"(.*?)(\d{1,7})")
_WITH_UNIT = re.compile(r"(.*)[(\[]([^()\[\]]*)[)\]]", re.DOTALL)


class Slot(NamedTuple):
    """A column, or one of those over which a list is spread."""

    column: Column
    number: int = 0

    @property
    def name(self) -> str:
        return f"{self.column.name}_{self.number}" if self.number else self.column.name


class Vocabulary:
    """The headers that a table may have."""

    def __init__(self, columns: Sequence[Column], aliases: Mapping[str, Column] | None = None) -> None:
        self.columns = columns
        self._single = dict(aliases or {}) | {folded(each.name): each for each in columns if not each.many}
        self._lists = {folded(each.name): each for each in columns if each.many}
        if VALUE in self._lists:  # the columns of a matrix may be headed 1, 2, 3
            self._lists[""] = self._lists[VALUE]

    def find(self, header: str) -> Slot | None:
        if is_quoted(header) or header.startswith("#") or len(header) > 200:
            return None
        if column := self._single.get(name := folded(header)):
            return Slot(column)
        if name and (column := self._lists.get(name)):
            return Slot(column, 1)
        if (parts := _NUMBERED.fullmatch(name)) and parts[1] in self._lists and int(parts[2]):
            return Slot(self._lists[parts[1]], int(parts[2]))
        if (parts := _WITH_UNIT.fullmatch(header)) and (slot := self.find(parts[1])):
            return slot if folded(parts[2]) == folded(slot.column.unit) else None
        return None

    def names(self) -> list[str]:
        return [Slot(column, int(column.many)).name for column in self.columns]


@dataclass
class Sheet:
    grid: Grid
    header_row: int = 0
    slots: dict[Slot, int] = field(default_factory=dict)
    """The place of each in a row."""
    series: dict[str, int] = field(default_factory=dict)
    with_units: set[str] = field(default_factory=set)
    """The series whose headers ask for a conversion."""
    rows: list[int] = field(default_factory=list)
    value_column: int | None = None
    """Set for the settings, which run downwards: their slots are rows, and this column is their one row."""

    def cell(self, row: int, slot: Slot) -> Cell:
        if (place := self.slots.get(slot)) is None:
            return ""
        return self.grid.rows[row][place] if self.value_column is None else self.grid.rows[place][row]

    def place(self, row: int, slot: Slot | None = None) -> Place:
        place, name = (self.slots.get(slot), slot.name) if slot else (None, None)
        if self.value_column is None:
            return Place(self.grid, row, place, name)
        return Place(self.grid, place, self.value_column, name)

    def add(self, slot: Slot, position: int, at: Place, found: Findings) -> None:
        if self.slots.setdefault(slot, position) != position:
            found.fault(at, f"{slot.name} is given twice")


def filled_rows(grid: Grid) -> Iterator[int]:
    """Without those that are notes."""
    for number, cells in enumerate(grid.rows):
        first = next((cell for cell in cells if cell != ""), "#")
        if not (isinstance(first, str) and first.startswith("#")):
            yield number


def data_rows(grid: Grid) -> int:
    return sum(any(map(is_number, grid.rows[row])) for row in filled_rows(grid))


def header_of(grid: Grid, vocabulary: Vocabulary) -> int | None:
    def known(row: int) -> int:
        return len({vocabulary.find(text_of(cell)) for cell in grid.rows[row] if cell != ""} - {None})

    rows = list(islice(filled_rows(grid), HEADER_WITHIN_ROWS))
    # Whole numbers head a matrix only if no row has words that are known.
    worded = [row for row in rows if not all(cell == "" or is_number(cell) for cell in grid.rows[row])]
    best = max(worded, key=known, default=None)
    return best if best is not None and known(best) else next((row for row in rows if known(row)), None)


def find_table(
    grid: Grid, vocabulary: Vocabulary, found: Findings, not_series: Collection[str] | None = None
) -> Sheet | None:
    """With `not_series`, a header that is neither known nor one of those names a series."""
    if (header := header_of(grid, vocabulary)) is None:
        found.fault(Place(grid), f"has no row of headers; its columns are {listed(vocabulary.names())}")
        return None
    rows = list(filled_rows(grid))
    if titles := [str(row + 1) for row in rows if row < header]:
        found.note(grid, f"the headers are in row {header + 1}; row {listed(titles)} was taken for a title.")
    sheet = Sheet(grid, header, rows=[row for row in rows if row > header])
    unknown: dict[int, str] = {}
    for place, text in enumerate(map(text_of, grid.rows[header])):
        at = Place(grid, header, place, text)
        if slot := vocabulary.find(text):
            sheet.add(slot, place, at, found)
        elif is_note(text) and not is_quoted(text):
            continue
        elif not text or not_series is None or (folded(text) in not_series and not is_quoted(text)):
            unknown[place] = text
        elif sheet.series.setdefault(unquoted(text), place) != place:
            found.fault(at, "this series is given twice")
        elif has_unit(text):
            sheet.with_units.add(text)
    _drop_what_is_no_data(sheet, [*sheet.slots.values(), *sheet.series.values(), *unknown], found)
    for place, text in unknown.items():
        _report_column(sheet, place, text, vocabulary, found)
    return sheet


def _report_column(sheet: Sheet, place: int, header: str, vocabulary: Vocabulary, found: Findings) -> None:
    grid = sheet.grid
    if header:
        absent = [name for name in vocabulary.names() if vocabulary.find(name) not in sheet.slots]
        meant = found.closest(header, absent)
        otherwise = f"the columns are {listed(vocabulary.names())}. To keep it as a note, start it with #"
        found.fault(
            Place(grid, sheet.header_row, place, header), f"unknown column; {advice(meant, otherwise)}"
        )
        if meant and (slot := vocabulary.find(meant)):  # so that its cells are checked too
            sheet.slots[slot] = place
    elif (row := next((row for row in sheet.rows if grid.rows[row][place] != ""), None)) is not None:
        hint = "; a number with a decimal comma must be in quotes" if grid.delimiter == "," else ""
        found.fault(Place(grid, row, place), f"{shown(text_of(grid.rows[row][place]))} has no header{hint}")


def _drop_what_is_no_data(sheet: Sheet, places: list[int], found: Findings) -> None:
    cells, places = sheet.grid.rows, sorted(places)
    rows = [row for row in sheet.rows if any(cells[row][place] != "" for place in places)]
    units = {place: folded(slot.column.unit) for slot, place in sheet.slots.items()}
    first = {at: text for at in places if rows and (text := text_of(cells[rows[0]][at]))}
    if first and all(units.get(at) and folded(text) == units[at] for at, text in first.items()):
        found.note(sheet.grid, f"row {rows.pop(0) + 1} repeats the units.")
    if len(rows) > 1:
        label, *others = (cells[rows[-1]][place] for place in places if cells[rows[-1]][place] != "")
        if TOTAL.fullmatch(text_of(label)) and all(map(is_number, others)):
            found.note(sheet.grid, f"row {rows.pop() + 1} was taken for totals, and left out.")
    sheet.rows = rows
