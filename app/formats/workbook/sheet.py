"""Finds the table in a grid: its header among titles, its columns, and its rows among notes and totals."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from app.formats.series.units import unit_in_titles
from app.formats.sheets import Cell, Grid, is_number, text_of
from app.formats.workbook.asides import Asides
from app.formats.workbook.columns import Column
from app.formats.workbook.findings import Findings, Place, advice
from app.formats.workbook.layout import VALUE
from app.formats.workbook.names import ERROR, folded, has_unit, is_note, is_quoted, is_unit, unquoted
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
            return slot if is_unit(parts[2], slot.column.unit) else None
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
        filled = [cell for cell in cells if cell != ""]
        if filled and not _is_comment(filled):
            yield number


def _is_comment(filled: list[Cell]) -> bool:
    first = filled[0] if isinstance(filled[0], str) else ""
    if len(filled) > 1 and (ERROR.fullmatch(first) or (first == "#" and "name" in map(_folded, filled))):
        return False  # a row that has lost its name, or a header over row numbers
    return first.startswith("#")


def _folded(cell: Cell) -> str:
    return folded(text_of(cell))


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
    _note_what_is_skipped(grid, header, rows, found)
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
    places = sorted([*sheet.slots.values(), *sheet.series.values(), *unknown])
    units = {place: slot.column.unit for slot, place in sheet.slots.items()}
    name = next((place for slot, place in sheet.slots.items() if slot.name == "name"), None)
    sheet.rows = Asides(grid, header, places, units, name, found).data_rows(sheet.rows)
    for place, text in unknown.items():
        _report_column(sheet, place, text, vocabulary, found)
    return sheet


def _note_what_is_skipped(grid: Grid, header: int, rows: list[int], found: Findings) -> None:
    if titles := [row for row in rows if row < header]:
        numbers = listed([str(row + 1) for row in titles])
        found.note(grid, f"the headers are in row {header + 1}; row {numbers} was taken for a title.")
        if unit := unit_in_titles([" ".join(map(text_of, grid.rows[row])).strip() for row in titles], 2):
            found.note(grid, f"the title names {unit.name}, but each column was read in its field's unit.")
    comments = sorted(set(range(header, len(grid.rows))) - set(rows))
    if valued := [str(row + 1) for row in comments if any(map(is_number, grid.rows[row]))]:
        more = ["others"] if valued[10:] else []
        found.note(grid, f"row {listed(valued[:10] + more)} has values, but starts with # and was left out.")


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
