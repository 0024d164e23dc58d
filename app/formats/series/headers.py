"""The rows above the data: titles, names and units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from app.formats.series.anchor import Anchor
from app.formats.series.columns import Column, quoted
from app.formats.series.units import looks_like_unit
from app.formats.series.words import PARTS, role_of
from app.formats.sheets import Cell, Grid, is_number, text_of

_MOST_ROWS = 12
_GUARDED = re.compile(r"^'(?=\s*[=+\-@])")  # as our own files keep a name from being a formula


@dataclass
class Header:
    grid: Grid
    rows: list[list[str]]
    main: list[str]
    """The row that names the times."""
    units: list[str]
    titles: list[str]
    notes: list[str]

    def role(self, column: int) -> str | None:
        return role_of(self.main[column])

    def repeats(self, row: list[Cell]) -> bool:
        texts = _texts(row)
        return texts in self.rows or texts == self.units

    def column(self, number: int, cells: list[Cell], rows: Sequence[int]) -> Column:
        headers = [row[number] for row in self.rows]
        return Column(
            self.grid,
            headers,
            self.main[number],
            self.role(number),
            cells,
            rows,
            [number] * len(rows),
            self.units[number],
        )


def find_header(grid: Grid, anchor: Anchor, first_data: int, header_row: int | None) -> Header:
    above = {number: _texts(grid.rows[number]) for number in range(first_data)}
    last_value = max((at for at, cell in enumerate(grid.rows[first_data]) if is_number(cell)), default=0)
    numbers = list(range(header_row - 1, first_data)) if header_row else _block(above, anchor, last_value)
    numbers = [number for number in numbers if any(above[number])]
    _check_not_data(grid, anchor, above, numbers[1:] if header_row else numbers)
    rows = [above[number] for number in numbers]
    blank = [""] * grid.width
    named = [row for row in rows if role_of(row[anchor.column]) in (*PARTS, "time", "other_time")]
    units = next((row for row in rows[::-1] if len(rows) > 1 and _is_units(row, anchor)), blank)
    others = [row for row in rows if row is not units]
    main = rows[0] if header_row and rows else next(iter(named[-1:] or others[-1:]), blank)
    if main is units and len(named) > 1:
        main = named[-2]
    titles = [
        " ".join(filter(None, row)) for number, row in above.items() if any(row) and number not in numbers
    ]
    notes = [
        f"{quoted(above[number][anchor.column])} in {grid.place(number, anchor.column)} was read as a header."
        for number in numbers
        if above[number] is not main and any(map(is_number, above[number]))
    ]
    return Header(grid, others[:1] if header_row else others, main, units, titles, notes)


def _block(above: dict[int, list[str]], anchor: Anchor, last_value: int) -> list[int]:
    """From the data upwards, as far as a blank row above the names."""
    numbers: list[int] = []
    for number, row in reversed(above.items()):
        has_names = any(above[n][last_value] and not _is_units(above[n], anchor) for n in numbers)
        if len(numbers) == _MOST_ROWS or (has_names and not any(row)):
            break
        if any(row) and not _is_title(row, anchor) and not anchor.holds(row[anchor.column]):
            numbers.insert(0, number)
    return numbers


def _is_title(row: list[str], anchor: Anchor) -> bool:
    first = next(filter(None, row))
    is_label = role_of(row[anchor.column]) in (*PARTS, "time") and len(row[anchor.column]) < 20
    if first.startswith(("#", "%", "//")) and len(first) > 1:
        return not (is_label and len(set(row) - {""}) > 1 and ":" not in first)
    return set(row) <= {"", first} and row.index(first) <= anchor.column and (not is_label or len(row) > 1)


def _is_units(row: list[str], anchor: Anchor) -> bool:
    texts = [text for text in row[anchor.column + 1 :] if text not in ("", "-")]
    found = sum(map(looks_like_unit, texts))
    return found > 0 and 2 * found >= len(texts)


def _check_not_data(grid: Grid, anchor: Anchor, above: dict[int, list[str]], numbers: list[int]) -> None:
    """A first row with a slip in its date must not pass for a header."""
    for number in numbers:
        label, rest = above[number][anchor.column], above[number][anchor.column + 1 :]
        if not any(map(is_number, rest)) or role_of(label):
            continue
        has_digits = sum(map(str.isdigit, label)) >= 3
        under_names = any(role_of(above[n][anchor.column]) in (*PARTS, "time") for n in numbers if n < number)
        if has_digits or (under_names and (not label or label.startswith(("#", "=")))):
            message = f"{quoted(label)} is not a date like those below it, but its row has values"
            raise grid.error(message, number, anchor.column)


def _texts(row: list[Cell]) -> list[str]:
    return [_GUARDED.sub("", " ".join(text_of(cell).split())) for cell in row]
