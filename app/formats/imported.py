"""What reading a case's files takes, and what it tells."""

from dataclasses import dataclass, field
from typing import Literal

from app.model.base import Input, Name
from app.model.case import Case
from app.model.faults import Fault
from app.model.output import Output

SETTINGS_FILE = "settings.csv"
"""A path that ends in this stands for its whole folder."""

SourceFormat = Literal["workbook", "csv", "json", "yaml", "pglib"]


class ReadOptions(Input):
    """Each settles what a file leaves open."""

    encoding: Name | None = None
    """Of text that is not UTF-8 or UTF-16, such as cp1252."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year."""
    fill: Literal["previous", "linear", "zero"] | None = None
    """What stands in for a missing value of a series. With none, a case that needs the value is refused."""


class PlacedFault(Fault, frozen=True):
    """A fault in a workbook, or in one of a case's CSV files."""

    sheet: str
    row: int | None = None
    """From 1, as a spreadsheet numbers it."""
    cell: str | None = None
    """Such as C4."""
    column: str | None = None
    """The column's header, or the setting's name."""

    def __str__(self) -> str:
        within = f", cell {self.cell}" if self.cell else f", row {self.row}" if self.row else ""
        subject = self.column or self.path
        return f"sheet '{self.sheet}'{within}{f' ({subject})' if subject else ''}: {self.message}"


class SheetRead(Output):
    name: str
    read_as: str
    """The sheet of the layout that it was taken for."""
    rows: int
    columns: list[str]
    """The fields, settings or series that it gave."""


@dataclass(frozen=True)
class ImportedCase:
    case: Case
    format: SourceFormat
    sheets: list[SheetRead] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What was assumed, converted, filled or left out."""
