"""What one cell says about time: a date, a time of day, both, or a range."""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from app.formats.series.dates import Day, split_date
from app.formats.series.lengths import DAY
from app.formats.series.zones import ABBREVIATIONS, offset_seconds
from app.formats.sheets import Cell, text_of

_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?P<twin>[ab](?=:))?"
    r"(?:(?P<mark>[:.h]?)(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?|(?P<h> ?h))?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr)?"
    r" ?(?:(?:utc|gmt)?(?P<offset>[-+]\d\d?(?::?\d\d(?::\d\d)?)?))?"
    r" ?\(?(?:[a-z]{3}/[a-z]{3,4}(?=\))|(?P<name>[a-z]{1,4}|\*))?\)?(?:\[[\w/+-]+\])?",
    re.ASCII,
)
_HOURS = re.compile(r"(\d\d?) ?- ?(\d\d?) ?h?", re.ASCII)
_TWO_CLOCKS = re.compile(r"\d\d?:\d\d ?-\d\d?:\d\d")  # a range, though it reads as a time and an offset
_BETWEEN = re.compile(r" (?:to|bis|until|a) | ?[-/] ?")
_SPACING = str.maketrans({"\u2013": "-", "\u2014": "-", "\u2212": "-", "\xa0": " ", "\u202f": " "})
_SERIAL_ZERO = datetime(1899, 12, 30)  # noqa: DTZ001 - a spreadsheet's dates have no zone


class Stamp(NamedTuple):
    day: Day | None = None
    seconds: int | None = None
    """Since midnight."""
    offset: int | None = None
    zone_name: str | None = None
    repeated: bool = False
    """Marked as the second of the two hours when the clocks go back."""
    until: "Stamp | None" = None


def stamp_of(cell: Cell, role: str | None = None) -> Stamp | None:
    """Bare numbers are times only under a header whose `role` says so."""
    if isinstance(cell, str):
        if not 0 < len(cell) <= 80:
            return None
        text = " ".join((cell if cell.isascii() else cell.translate(_SPACING)).lower().split())
        return (_numbered(text, role) if role else None) or _written(text.removeprefix("'"))
    if isinstance(cell, datetime):
        return _of_datetime(cell)
    if isinstance(cell, date):
        return Stamp(Day(cell.year, cell.month, cell.day))
    if isinstance(cell, time):
        return Stamp(
            seconds=round(cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6)
        )
    if isinstance(cell, timedelta):
        return Stamp(seconds=round(cell.total_seconds())) if 0 <= cell.total_seconds() <= DAY else None
    return _numbered(text_of(cell), role) if role else None


def _of_datetime(moment: datetime) -> Stamp:
    offset = moment.utcoffset()
    seconds = round(moment.hour * 3600 + moment.minute * 60 + moment.second + moment.microsecond / 1e6)
    if moment.date() == _SERIAL_ZERO.date():
        return Stamp(seconds=seconds)
    day = date.fromordinal(min(moment.toordinal() + seconds // DAY, date.max.toordinal()))
    return Stamp(
        Day(day.year, day.month, day.day),
        seconds % DAY,
        None if offset is None else int(offset.total_seconds()),
    )


def _numbered(text: str, role: str | None) -> Stamp | None:
    if role in ("year", "water_year", "time", "period") and (found := _year(text, role)):
        return found
    if role not in ("time", "day", "month", "period", "hour"):
        return None
    if digits := re.fullmatch(r"((?:1[89]|2[01])\d\d)(0\d|1[0-2])(?:([0-3]\d)(\d\d(?:\d\d){0,2})?)?", text):
        year, month, day, clock = digits.groups()
        if not (len(text) == 10 and year < "19"):  # seconds since 1970 start with 17 or 18
            named = Day(int(year), int(month), int(day)) if day else Day(int(year), int(month), 1, "month")
            at = _clock(clock, True) if clock else Stamp()
            return at and at._replace(day=named)
    if month := re.fullmatch(r"(\d\d)\.(\d{4})|(\d{4})\.(\d\d)", text):
        return Stamp(Day(int(month[2] or month[3]), int(month[1] or month[4]), 1, "month"))
    return _counted(text) if role == "time" else None


def _year(text: str, role: str | None) -> Stamp | None:
    if found := re.fullmatch(r"(?:wy ?)?((?:1[6-9]|2[01])\d\d)(?:\.0)?(?:[-/](\d\d|\d{4}))?", text):
        if not found[2]:
            return Stamp(Day(int(found[1]), 1, 1, "year"))
        if role in ("year", "water_year") and str(int(found[1]) + 1).endswith(found[2]):
            return Stamp(Day(int(found[1]), 1, 1, "split_year"))
    return None


def _counted(text: str) -> Stamp | None:
    """A spreadsheet's days since 1900, or seconds or milliseconds since 1970."""
    if re.fullmatch(r"[1-7]\d{4}([.,]\d+)?", text, re.ASCII):
        minutes = round(float(text.replace(",", ".")) * 1440)  # they are often saved with few decimals
        return _of_datetime(_SERIAL_ZERO + timedelta(minutes=minutes))
    if found := re.fullmatch(r"([1-4]\d{9}|\d{9})(000|\.0)?", text, re.ASCII):
        day = date(1970, 1, 1) + timedelta(seconds=int(found[1]))
        return Stamp(Day(day.year, day.month, day.day), int(found[1]) % DAY, 0)
    return None


def _written(text: str) -> Stamp | None:
    if single := _single(text):
        return single
    hours = _HOURS.fullmatch(text)
    if hours and int(hours[1]) < 24 and int(hours[2]) in (int(hours[1]) + 1, int(hours[1]) - 23):
        return Stamp(seconds=int(hours[1]) * 3600, until=Stamp(seconds=int(hours[2]) * 3600))
    for between in _BETWEEN.finditer(text):
        first = _single(text[: between.start()])
        if first and (last := _single(text[between.end() :])):
            if first.offset is None and not first.zone_name and (not last.day or last.offset is not None):
                first = first._replace(offset=last.offset, zone_name=last.zone_name)
            return first._replace(until=last)
    return None


def _single(text: str) -> Stamp | None:
    if not (found := split_date(text)):
        clock = _clock(text, False)
        return None if _TWO_CLOCKS.fullmatch(text) else clock
    day, rest = found
    if not rest:
        return Stamp(day)
    clock = _clock(rest, True) if day.span == "day" else None
    return clock and Stamp(day, *clock[1:])


@lru_cache(maxsize=8192)
def _clock(text: str, after_date: bool) -> Stamp | None:
    if not (found := _CLOCK.fullmatch(text)):
        return None
    if not (after_date or found["mark"] in (":", "h") or found["half"]):
        return None
    hour, minute, name = int(found["hour"]), int(found["minute"] or 0), (found["name"] or "").upper()
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p") if hour <= 12 else 99
    second = float((found["second"] or "0").replace(",", "."))
    seconds = hour * 3600 + minute * 60 + round(second)
    if minute > 59 or second > 60 or seconds > DAY or name not in ("", "*", "DST", "A", "B", *ABBREVIATIONS):
        return None
    offset = offset_seconds(found["offset"]) if found["offset"] else None
    if found["offset"] and offset is None:
        return None
    repeated = found["twin"] == "b" or name in ("*", "B")
    return Stamp(None, seconds, offset, name if name in ABBREVIATIONS and offset is None else None, repeated)
