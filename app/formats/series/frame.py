"""Tells a table's data from the titles, headers, totals and notes around it."""

import re
from dataclasses import dataclass
from itertools import pairwise

from app.formats.series.anchor import Anchor, NoTableError, find_anchor
from app.formats.series.columns import Column, Turned, quoted, refuse, some
from app.formats.series.headers import Header, find_header
from app.formats.series.splitting import split_up
from app.formats.series.stamps import stamp_of
from app.formats.series.words import PARTS, is_total, month_of, role_of
from app.formats.sheets import Cell, Grid, Numbers, column_name, is_number, text_of

_LIKE_A_TIME = re.compile(
    r"^\d{4}\b|\d.*[-/.:].*\d|^[^a-z]*\d[^a-z]*$|^#[a-z/]+[!?0]*$|^=$|^#+$", re.IGNORECASE
)


@dataclass
class Frame:
    grid: Grid
    columns: list[Column]
    """Those that are not empty, over the rows of data."""
    anchor: Column
    titles: list[str]
    """The text above the table and below it."""


def find_frame(grid: Grid, header_row: int | None, notes: list[str]) -> Frame:
    if header_row and header_row >= len(grid.rows):
        raise grid.error(f"has no data below row {header_row}, which the option `header_row` names")
    grid, anchor = find_anchor(split_up(grid.unmerged()), header_row - 1 if header_row else 0)
    known: dict[Cell, bool] = {}
    dated = [
        number
        for number, row in enumerate(grid.rows)
        if number >= (header_row or 0)
        and (
            known[cell]
            if (cell := row[anchor.column]) in known
            else known.setdefault(cell, anchor.holds(cell))
        )
    ]
    if not (dated := _without_asides(grid, anchor, dated)):
        raise NoTableError([grid.fault("has no rows of data")])
    header = find_header(grid, anchor, dated[0], header_row)
    rows = _Sorter(grid, anchor, header, dated[0]).data_rows(dated, notes)
    columns = []
    for number, cells in enumerate(zip(*(grid.rows[row] for row in rows), strict=True)):
        column = header.column(number, list(cells), rows)
        if any(column.headers) or column.cells.count("") < len(rows):
            columns.append(column)
    main = next(column for column in columns if column.columns[0] == anchor.column)
    main.role = main.role if main.role == "water_year" else anchor.role
    notes += header.notes
    below = [[text_of(cell) for cell in row if cell != ""] for row in grid.rows[rows[-1] + 1 :]]
    footnotes = [texts[0] for texts in below if len(texts) == 1 and not is_total(texts[0])]
    return Frame(grid, columns, main, header.titles + footnotes)


def _without_asides(grid: Grid, anchor: Anchor, dated: list[int]) -> list[int]:
    """A title or a footnote may hold a date too, such as that of the export."""

    def has_numbers(row: int) -> bool:
        return any(is_number(cell) for at, cell in enumerate(grid.rows[row]) if at != anchor.column)

    def heads(row: int) -> bool:
        return role_of(text_of(grid.rows[row][anchor.column])) in (*PARTS, "time")

    for count, (last, following) in enumerate(pairwise(dated[:12]), 1):
        between = [row for row in range(last + 1, following) if any(grid.rows[row])]
        # The table's own header comes below these dates, and not above them.
        is_title = any(map(heads, between)) and not any(map(heads, range(max(dated[0] - 4, 0), dated[0])))
        has_header = any(len(set(grid.rows[row]) - {""}) > 1 for row in between)
        if is_title or (has_header and not any(map(has_numbers, dated[:count]))):
            dated = dated[count:]
            break
    while len(dated) > 2 and dated[-1] - dated[-2] > dated[1] - dated[0] and not has_numbers(dated[-1]):
        dated = dated[:-1]
    return dated


class _Sorter:
    """Decides on each row that has no date. One that may be data is never dropped."""

    def __init__(self, grid: Grid, anchor: Anchor, header: Header, first: int) -> None:
        self.grid, self.anchor, self.header = grid, anchor, header
        self.tried = False  # only one row can be the grand total
        cells = grid.rows[first]
        self.helpers = [
            at
            for at, cell in enumerate(cells)
            if at != anchor.column
            and cell != ""
            and (header.role(at) in PARTS or stamp_of(cell) or (isinstance(cell, str) and month_of(cell)))
        ]
        self.values = [
            at
            for at, cell in enumerate(cells)
            if is_number(cell) and at not in (anchor.column, *self.helpers)
        ] or [at for at in range(len(cells)) if at > anchor.column and at not in self.helpers]

    def data_rows(self, dated: list[int], notes: list[str]) -> list[int]:
        rows: list[int] = []
        aside, faults, is_dated, apart = [], [], set(dated), False
        for number in range(dated[0], len(self.grid.rows)):
            row = self.grid.rows[number]
            if row.count("") == len(row):
                apart = number > dated[-1]
            elif self._is_data(row, number in is_dated) and (not apart or self._has_clock(row)):
                rows.append(number)
            elif problem := self._problem(row, rows, number < dated[-1], apart):
                faults.append(self.grid.fault(problem, number, self.anchor.column))
            else:
                aside.append(number)
        refuse(faults)
        if not rows:
            raise NoTableError([self.grid.fault("has no rows of data")])
        if aside:
            word = "columns" if isinstance(self.grid, Turned) else "rows"
            named = [self._named(number) for number in aside[:7]] + [""] * (len(aside) - 7)
            notes.append(f"These {word} were left out as totals or notes: {some(named)}.")
        return rows

    def _named(self, number: int) -> str:
        first = next(cell for cell in self.grid.rows[number] if cell != "")
        return f"{column_name(number) if isinstance(self.grid, Turned) else number + 1} ({quoted(first)})"

    def _is_data(self, row: list[Cell], is_dated: bool) -> bool:
        helpers = [row[at] for at in self.helpers if row[at] != ""]
        if any(isinstance(cell, str) and cell[0].isalpha() and is_total(cell) for cell in helpers):
            return False
        if is_dated or row[self.anchor.column] != "":
            return is_dated
        return self._has_clock(row) or any(is_number(cell) or month_of(text_of(cell)) for cell in helpers)

    def _has_clock(self, row: list[Cell]) -> bool:
        return any((stamp := stamp_of(row[at])) and not stamp.day for at in self.helpers)

    def _problem(self, row: list[Cell], above: list[int], inside: bool, apart: bool) -> str | None:
        label = row[self.anchor.column]
        numbers = sum(is_number(row[at]) for at in self.values)
        words = [cell for cell in row if isinstance(cell, str) and cell and not is_number(cell)]
        if self.header.repeats(row) or any(map(is_total, words[:2])) or text_of(label).startswith("# "):
            return None
        if not numbers:
            names = {text_of(row[at]) for at in self.values} - {"", label}
            if inside and names and label != "" and any(map(str.isalpha, "".join(names))):
                return "starts another table; give each table a sheet or a file of its own"
            return None
        is_footer = not inside and (
            apart
            or 2 * numbers < len(self.values)
            or (words and label == words[0] and not _LIKE_A_TIME.search(text_of(label)[:60]))
        )
        if is_footer or self._sums_up(row, above):
            return None
        return f"{quoted(label)} is not a date like those around it, but its row has values"

    def _sums_up(self, row: list[Cell], above: list[int]) -> bool:
        """Whether it is the total of the rows above, with no word to say so."""
        if len(above) < 2 or self.tried:
            return False
        self.tried = True
        at = next(at for at in self.values if is_number(row[at]))
        cells = [self.grid.rows[number][at] for number in above]
        numbers = Numbers.of(cells, delimiter=self.grid.delimiter)
        try:
            total = sum(numbers.read(cell) or 0 for cell in cells)
            return total != 0 and abs(total - (numbers.read(row[at]) or 0)) <= 1e-6 * abs(total)
        except ValueError:
            return False
