"""A column of a table, which can point to each of its cells in the file."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from app.formats.series.stamps import Stamp, stamp_of
from app.formats.sheets import Cell, Grid, column_name, is_missing, text_of
from app.model.checks.wording import counted, printable
from app.model.faults import Fault, InvalidInputError

MOST_FAULTS = 20
_SAMPLE = 200
_WHOLE = re.compile(r"(\d{1,9})(?:[.,]0+)?", re.ASCII)


class Turned(Grid):
    """A grid with its rows and columns exchanged, for a table whose times run across."""

    @classmethod
    def of(cls, grid: Grid) -> "Turned":
        rows = [list(column) for column in zip(*grid.rows, strict=True)]
        return cls(grid.name, grid.file, rows, grid.is_sheet, delimiter=grid.delimiter)

    def place(self, row: int | None = None, column: int | None = None) -> str:
        return super().place(column, row)


@dataclass(eq=False)
class Column:
    grid: Grid
    headers: list[str]
    """Its cell in each header row."""
    label: str
    """Its cell in the row that names the times."""
    role: str | None
    cells: list[Cell]
    rows: Sequence[int]
    columns: Sequence[int]
    """With `rows`, where each cell is."""
    unit_note: str = field(default="")
    """Its cell in a row of units."""

    @property
    def where(self) -> str:
        first, last = self.columns[0], self.columns[-1]
        word, name = ("row", _row_name) if isinstance(self.grid, Turned) else ("column", column_name)
        return f"{word} {name(first)}" if first == last else f"{word}s {name(first)} to {name(last)}"

    def __str__(self) -> str:
        return f"{self.where} ({quoted(self.label)})" if self.label else self.where

    @cached_property
    def sample(self) -> list[Cell]:
        """Some cells that have a value, from all along the column."""
        spread = [cell for cell in self.cells[:: len(self.cells) // _SAMPLE + 1] if not is_missing(cell)]
        return spread or list(islice((cell for cell in self.cells if not is_missing(cell)), _SAMPLE))

    @cached_property
    def stamps(self) -> list[Stamp | None]:
        if not all(isinstance(cell, str) for cell in self.cells):
            return [stamp_of(cell, self.role) for cell in self.cells]  # equal instants may differ in offset
        known = {cell: stamp_of(cell, self.role) for cell in set(self.cells)}
        return [known[cell] for cell in self.cells]

    @cached_property
    def wholes(self) -> list[int | None]:
        known = {cell: whole(cell) for cell in set(self.cells)}
        return [known[cell] for cell in self.cells]

    def place(self, index: int) -> str:
        return self.grid.place(self.rows[index], self.columns[index])

    def fault(self, index: int, message: str) -> Fault:
        """The message follows the cell's text."""
        return Fault(path=self.place(index), message=f"{quoted(self.cells[index])} {message}")

    def refuse(self, indices: Iterable[int], message: str) -> None:
        refuse([self.fault(index, message) for index in indices])


def refuse(faults: list[Fault]) -> None:
    """Raises the first of them, if there are any."""
    faults = list(dict.fromkeys(faults))
    if (more := len(faults) - MOST_FAULTS) > 0:
        faults[MOST_FAULTS:] = [Fault(path="", message=f"and {counted(more, 'more fault')}")]
    if faults:
        raise InvalidInputError(faults)


def whole(cell: Cell) -> int | None:
    return int(found[1]) if (found := _WHOLE.fullmatch(text_of(cell))) else None


def quoted(cell: Cell) -> str:
    return f"'{printable(text_of(cell), 60)}'" if cell != "" else "an empty cell"


def some(things: Sequence[object], most: int = 6) -> str:
    more = f" and {len(things) - most:,} more" if len(things) > most else ""
    return ", ".join(map(str, things[:most])) + more


def _row_name(row: int) -> str:
    return str(row + 1)
