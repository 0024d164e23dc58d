"""Finds the column of dates, on which the rest of a table hangs."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from app.formats.series.columns import Turned, whole
from app.formats.series.stamps import stamp_of
from app.formats.series.words import month_of, role_of
from app.formats.sheets import Cell, Grid, is_number
from app.model.faults import InvalidInputError

_ROWS, _COLUMNS = 500, 40
_DATED = ("year", "water_year", "month", "week", "quarter", "day", "time", "period", "hour", "other_time")


class NoTableError(InvalidInputError):
    """There are no times in it, so another sheet may be meant."""


class Anchor(NamedTuple):
    dates: int
    column: int
    role: str | None
    span: str
    """How much most of its cells name: a day, a month and so on."""

    def holds(self, cell: Cell) -> bool:
        stamp = stamp_of(cell, self.role)
        return bool(stamp and stamp.day and stamp.day.span == self.span)


def find_anchor(grid: Grid, first_row: int) -> tuple[Grid, Anchor]:
    """The grid comes back turned if its times run across."""
    rows = list(islice((row for row in grid.rows[first_row:] if row.count("") < len(row)), _ROWS))
    down = _best(rows)
    if not first_row and (down is None or down.dates == 1):
        across = _best(list(islice(zip(*rows[:_COLUMNS], strict=True), _ROWS)))
        # A single row of data may have two dates too, its start and its end.
        if (
            across
            and across.dates > 1
            and all(across.holds(it) or not is_number(it) for it in rows[across.column])
        ):
            turned = Turned.of(grid)
            across = _best([row for row in turned.rows if row.count("") < len(row)][:_ROWS])
            if across:
                return turned, across
    if down is None:
        message = "has no column of dates, such as 2030-01-31 14:00, and no header such as Year"
        raise NoTableError([grid.fault(message if rows else "is empty")])
    return grid, down


def _best(rows: Sequence[Sequence[Cell]]) -> Anchor | None:
    width = len(rows[0]) if rows else 0
    months = next(filter(_heads_a_year, rows[:50]), None)
    columns = [column for column in range(width) if column < _COLUMNS or column >= width - 3]
    found = [
        anchor for column in columns if (anchor := _tried([row[column] for row in rows], column, months))
    ]
    most = max((anchor.dates for anchor in found), default=0)
    # Dates may be given on each day's first row alone, and a title may hold one too.
    found = [anchor for anchor in found if 10 * anchor.dates >= 9 * most]
    return max(found, key=lambda it: (it.role != "other_time", it.span == "day", it.dates), default=None)


def _heads_a_year(row: Sequence[Cell]) -> bool:
    """Whether it names the months, or counts them or the weeks."""
    if len({month_of(cell) for cell in row[:60] if type(cell) is str}) > 6:
        return True
    is_counted = isinstance(row[0], str) and role_of(row[0]) in ("month", "week")
    return is_counted and list(map(whole, row[1:13])) == list(range(1, 13))


def _tried(cells: list[Cell], column: int, months: Sequence[Cell] | None) -> Anchor | None:
    spans: Counter[str] = Counter()
    role = None
    if months and not any(month_of(cell) for cell in months[: column + 1] if isinstance(cell, str)):
        role = "year"
    is_fixed = role == "year"
    for cell in cells:
        if (stamp := stamp_of(cell, role)) and stamp.day:
            spans[stamp.day.span] += 1
        elif isinstance(cell, str) and cell and not cell[0].isdigit() and spans.total() < 3:
            said = role_of(cell)
            if said in _DATED and (not is_fixed or said == "water_year"):
                role = said
    if not spans:
        return None
    span, dates = spans.most_common(1)[0]
    return Anchor(dates, column, role, span)
