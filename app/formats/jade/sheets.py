"""Tables whose cells know where they came from.

A bad cell is recorded and read as NaN, zero or empty text, so that one pass finds every fault.
Columns and names match without regard to case.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from app.formats.jade.findings import Findings
from app.formats.jade.lines import Line
from app.model.base import LARGEST_NUMBER

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
NOT_GIVEN = ("na", "default")


@dataclass
class Sheet:
    file: str
    findings: Findings
    header_line: int | None = None
    """None if the file could not be read as a table."""
    columns: dict[str, str] = field(default_factory=dict)
    """As spelled in the file, by their lower case."""
    rows: list["Row"] = field(default_factory=list)
    used: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, file: str, lines: list[Line], required: Sequence[str], findings: Findings) -> "Sheet":
        """The first line is the header."""
        sheet = cls(file, findings)
        if lines and sheet._accepts(lines[0], required):
            sheet.header_line = lines[0].number
            sheet.columns = {column.casefold(): column for column in lines[0].cells}
            sheet.used = {column.casefold() for column in required}
            sheet.rows = [sheet._row(line) for line in lines[1:]]
        return sheet

    def _accepts(self, header: Line, required: Sequence[str]) -> bool:
        keys = [column.casefold() for column in header.cells]
        faults = [f"has no name for column {number}" for number, key in enumerate(keys, 1) if not key]
        faults += [f"has {name} twice" for name in header.cells if name and keys.count(name.casefold()) > 1]
        if missing := [column for column in required if column.casefold() not in keys]:
            faults.append(f"lacks {', '.join(missing)}")
        for fault in faults:
            self.findings.fault(self.file, f"the header {fault}", header.number)
        return not faults

    def _row(self, line: Line) -> "Row":
        if len(line.cells) > len(self.columns):
            message = f"has {len(line.cells)} cells, but the header has {len(self.columns)}"
            self.findings.fault(self.file, message, line.number)
        return Row(self, line.number, dict(zip(self.columns, line.cells, strict=False)))

    def has(self, column: str) -> bool:
        return column.casefold() in self.columns

    def require(self, column: str) -> bool:
        if self.header_line and not self.has(column):
            self.findings.fault(self.file, f"the header lacks {column}", self.header_line)
        self.used.add(column.casefold())
        return self.has(column)

    def columns_besides(self, *others: str) -> list[str]:
        return [name for key, name in self.columns.items() if key not in map(str.casefold, others)]

    def named_rows(self, column: str) -> dict[str, "Row"]:
        """The rows by a name that each must have to itself."""
        rows: dict[str, Row] = {}
        for row in self.rows:
            name = row.text(column)
            if name and (first := rows.setdefault(name.casefold(), row)) is not row:
                row.fault(column, f"'{name}' is also on line {first.line}")
        return {row.text(column): row for row in rows.values()}


@dataclass(frozen=True, eq=False)
class Row:
    sheet: Sheet
    line: int
    cells: dict[str, str]

    def fault(self, column: str, message: str) -> None:
        spelled = self.sheet.columns.get(column.casefold(), column)
        self.sheet.findings.fault(self.sheet.file, message, self.line, spelled)

    def cell(self, column: str) -> str:
        return self.cells.get(column.casefold(), "")

    def text(self, column: str) -> str:
        if not (text := self.cell(column)):
            self.fault(column, "is empty")
        return text

    def number(self, column: str, low: float = -LARGEST_NUMBER, high: float = LARGEST_NUMBER) -> float:
        if not (text := self.text(column)):
            return math.nan
        if not NUMBER.fullmatch(text):
            self.fault(column, f"'{text}' is not a plain number, such as 1234.5")
        elif float(text) < low:
            self.fault(column, f"{text} must be at least {low:g}")
        elif float(text) > high:
            self.fault(column, f"{text} must be at most {high:g}")
        else:
            return float(text)
        return math.nan

    def whole(self, column: str, low: int, high: int) -> int:
        number = self.number(column, low, high)
        if number % 1 > 0:
            self.fault(column, f"{self.cell(column)} must be a whole number")
        return int(number) if number.is_integer() else 0

    def limit(self, column: str) -> float | None:
        """A number from zero up, or None for `na`."""
        return None if self.cell(column).casefold() in NOT_GIVEN else self.number(column, 0)

    def optional(self, column: str, low: float = -LARGEST_NUMBER) -> float | None:
        """A number in a column that the file need not have, or fill."""
        self.sheet.used.add(column.casefold())
        return None if self.cell(column).casefold() in ("", *NOT_GIVEN) else self.number(column, low)

    def one_of(self, column: str, names: Sequence[str], source: Sheet) -> str:
        """A name that another file defines, spelled as it is there."""
        text = self.text(column)
        known = {name.casefold(): name for name in names}
        if text and source.header_line and text.casefold() not in known:
            self.fault(column, f"'{text}' is not in {source.file}, which has {', '.join(names) or 'none'}")
        return known.get(text.casefold(), text)
