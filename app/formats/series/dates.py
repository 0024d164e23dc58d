"""Dates as they are written, before it is known whether the day or the month comes first."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from app.formats.series.words import is_weekday, month_of

FIRST_YEAR, LAST_YEAR = 1600, 2500
EPOCH = date(1970, 1, 1).toordinal()

_NAME = r"(?P<name>[^\W\d_]{3,12})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|\.)?"
_REST = r"(?:(?:,? ?-? (?:at |kl\.? )?|[t_:,])(?P<rest>\d.*))?"
_NUMERIC = re.compile(rf"(\d{{1,4}})([-/.]) ?(\d\d?)\2 ?(\d{{1,4}})\.?{_REST}", re.ASCII)
_DAYS = [
    re.compile(pattern + _REST)
    for pattern in (
        rf"{_DAY}[-/ ]?(?:de )?{_NAME}[-/ ,]{{0,2}}(?:de )?{_YEAR}",
        rf"{_NAME}[-/ ]?{_DAY}[-/, ]{{1,2}}{_YEAR}",
        rf"(?P<year>\d{{4}})[-/ ]{_NAME}[-/ ]{_DAY}",
        r"(?P<year>\d{4})[\u5e74\ub144] ?(?P<month>\d\d?)[\u6708\uc6d4] ?(?P<day>\d\d?)[\u65e5\uc77c]",
        r"(?P<year>(?:19|20)\d\d)(?P<month>[01]\d)(?P<day>[0-3]\d)(?=[t _]\d\d)",
    )
]
_LONGER = [
    (span, re.compile(pattern))
    for span, pattern in (
        ("month", r"(?P<year>\d{4})(?:[-/]| ?m)(?P<month>0?[1-9]|1[0-2])"),
        ("month", r"(?P<month>0?[1-9]|1[0-2])[-/](?P<year>\d{4})"),
        ("month", rf"{_NAME}[-/ ',]{{0,2}}(?:de )?{_YEAR}"),
        ("month", rf"(?P<year>\d{{4}})[-/ ]?{_NAME}"),
        ("week", r"(?P<year>\d{4})[- ]?[wu](?P<month>\d\d?)"),
        ("week", r"(?:w|week|kw|uke) ?(?P<month>\d\d?)[-/ ,]{1,2}(?P<year>\d{4})"),
        ("quarter", r"(?P<year>\d{4})[- ]?q(?P<month>[1-4])"),
        ("quarter", r"q(?P<month>[1-4])[-/ ]?(?P<year>\d{4})"),
    )
]
_WEEKDAY = re.compile(r"([^\W\d_]{2,10})(?:-feira)?\.?,? (.+)")


class Day(NamedTuple):
    year: int
    """Below 100 if it has two digits."""
    month: int
    """Or the week or the quarter, if that is the `span`."""
    day: int
    span: str = "day"
    orders: tuple[str, ...] = ()
    """The orders that it may be in. If there are any, the three numbers are as written."""

    def ordered(self, order: str | None) -> "Day":
        if not self.orders:
            return self
        numbers = dict(zip(order or self.orders[0], self[:3], strict=True))
        return Day(numbers["y"], numbers["m"], numbers["d"])


def day_number(year: int, month: int, day: int) -> int | None:
    """Days since 1970, or None if there is no such day."""
    try:
        return date(year, month, day).toordinal() - EPOCH if FIRST_YEAR <= year <= LAST_YEAR else None
    except (ValueError, OverflowError):
        return None


def split_date(text: str) -> tuple[Day, str] | None:
    """The date at the start of a text in lower case, and the time after it."""
    if found := _NUMERIC.fullmatch(text):
        day = _numeric(*found.groups()[:4])
        return day and (day, found["rest"] or "")
    for pattern in _DAYS:
        if (found := pattern.fullmatch(text)) and (month := _month(found)):
            return Day(int(found["year"]), month, int(found["day"])), found["rest"] or ""
    for span, pattern in _LONGER:
        if (found := pattern.fullmatch(text)) and (month := _month(found)):
            return Day(int(found["year"]), month, 1, span), ""
    if (found := _WEEKDAY.fullmatch(text)) and is_weekday(found[1]):
        return split_date(found[2])
    return None


@lru_cache(maxsize=1024)
def _numeric(first: str, mark: str, second: str, third: str) -> Day | None:
    numbers = int(first), int(second), int(third)
    if len(first) == 4:
        return Day(*numbers) if len(third) <= 2 and numbers[0] >= 100 else None
    if len(first) > 2 or len(third) not in (2, 4):
        return None
    # With dots the day comes first wherever they are used; a year of two digits comes first only with dashes.
    orders = ("dmy",) if mark == "." else ("dmy", "mdy")
    return Day(*numbers, "day", (*orders, "ymd") if mark == "-" and len(third) == 2 else orders)


def _month(found: re.Match[str]) -> int | None:
    return month_of(found["name"]) if "name" in found.re.groupindex else int(found["month"])
