"""JADE's calendar of 52 weeks a year, and the tables that follow it."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from app.formats.jade.sheets import Row, Sheet

WEEKS_PER_YEAR = 52
FIRST_YEAR, LAST_YEAR = 1800, 3000


class Week(NamedTuple):
    year: int
    week: int

    def later(self, weeks: int) -> "Week":
        years, week = divmod(self.week - 1 + weeks, WEEKS_PER_YEAR)
        return Week(self.year + years, week + 1)

    def __str__(self) -> str:
        return f"{self.year} week {self.week}"


class Weekly:
    """The rows of a sheet by YEAR and WEEK. Columns are checked whole, also outside the horizon."""

    def __init__(self, sheet: Sheet, rows: Iterable[Row] | None = None, subject: str = "") -> None:
        self.sheet, self.subject = sheet, subject
        self.rows: dict[Week, Row] = {}
        for row in sheet.rows if rows is None else rows:
            week = Week(row.whole("YEAR", FIRST_YEAR, LAST_YEAR), row.whole("WEEK", 1, WEEKS_PER_YEAR))
            if all(week) and (first := self.rows.setdefault(week, row)) is not row:
                row.fault("WEEK", f"{week} is also on line {first.line}")

    def column(self, name: str, weeks: Sequence[Week], **bounds: float) -> list[float]:
        """The values in the given weeks, with NaN wherever a fault has been recorded."""
        if not self.sheet.require(name):
            return [math.nan] * len(weeks)
        values = {week: row.number(name, **bounds) for week, row in self.rows.items()}
        if missing := sorted(set(weeks) - values.keys()):
            others = f", nor for {len(missing) - 1} more weeks up to {missing[-1]}" if missing[1:] else ""
            self.sheet.findings.fault(self.sheet.file, f"has no row for {self.subject}{missing[0]}{others}")
        return [values.get(week, math.nan) for week in weeks]
