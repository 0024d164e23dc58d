"""A table of cells, each in the row and column where its author sees it."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta

from app.model.checks.wording import printable
from app.model.faults import Fault, InvalidInputError


@dataclass(frozen=True)
class Broken:
    """A workbook's cell that has no value: an error, or a formula that was never calculated."""

    text: str

    @property
    def message(self) -> str:
        if self.text.startswith("#"):
            return f"holds the error {self.text}"
        return "is a formula with no saved value; open the workbook in a spreadsheet program and save it"


Cell = str | int | float | bool | date | datetime | time | timedelta | Broken


@dataclass
class Grid:
    name: str
    """The sheet's name, or the file's without its folder and suffix."""
    file: str
    rows: list[list[Cell]]
    """All of one length. An empty cell is empty text, and text has no spaces around it."""
    is_sheet: bool = False
    hidden: bool = False
    delimiter: str | None = None
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    """The first row and column, then the last."""
    notes: list[str] = field(default_factory=list)
    """What was assumed in reading the file."""

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """Such as `sheet 'Load', cell B7`. Rows and columns are given from zero."""
        table = f"sheet '{printable(self.name, 200)}'" if self.is_sheet else printable(self.file, 200)
        if row is None:
            within = "" if column is None else f"column {column_name(column)}"
        else:
            within = f"row {row + 1}" if column is None else f"cell {cell_name(row, column)}"
        return ", ".join(filter(None, [table, within]))

    def fault(self, message: str, row: int | None = None, column: int | None = None) -> Fault:
        return Fault(path=self.place(row, column), message=message)

    def error(self, message: str, row: int | None = None, column: int | None = None) -> InvalidInputError:
        return InvalidInputError([self.fault(message, row, column)])

    def unmerged(self) -> "Grid":
        """With the value of merged cells in each of them."""
        if not self.merged:
            return self
        rows = [list(row) for row in self.rows]
        room = len(rows) * self.width
        for top, left, bottom, right in self.merged:
            for row in rows[top : bottom + 1] if left < self.width else []:
                count = len(row[left : right + 1])
                row[left : right + 1] = [rows[top][left]] * count
                room -= count
            if room < 0:
                raise self.error("has merged cells that overlap")
        return replace(self, rows=rows, merged=[])


def column_name(column: int) -> str:
    before, letter = divmod(column, 26)
    return (column_name(before - 1) if before else "") + chr(ord("A") + letter)


def cell_name(row: int, column: int) -> str:
    return f"{column_name(column)}{row + 1}"


def text_of(cell: Cell) -> str:
    """A cell as one would type it."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, date | time):
        return cell.isoformat()
    return cell.text if isinstance(cell, Broken) else str(cell)


def stem(file: str) -> str:
    name = file.replace("\\", "/").rpartition("/")[2]
    return name.rpartition(".")[0] or name
