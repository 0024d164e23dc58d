"""The times in a case's sheets: on the local clock where that is unambiguous, or else with their offset."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from itertools import count
from zoneinfo import ZoneInfo

from app.formats.series.dates import Day
from app.formats.series.stamps import Stamp, stamp_of
from app.formats.sheets import Cell, text_of
from app.model.checks.wording import shown
from app.model.timeline import advance


def time_cells(moments: Sequence[datetime], zone: ZoneInfo) -> list[datetime] | list[str]:
    if all(_fits_a_cell(moment, zone) for moment in moments):
        return [moment.replace(tzinfo=None) for moment in moments]
    return [moment.isoformat(" ") for moment in moments]


def _fits_a_cell(moment: datetime, zone: ZoneInfo) -> bool:
    if moment.year <= 1900 or moment.second or moment.microsecond:  # Excel's calendar and precision
        return False
    return offsets_at(moment, zone) == {moment.utcoffset()}


def offsets_at(moment: datetime, zone: tzinfo) -> set[timedelta | None]:
    """Two where the clocks change, and this time on them comes twice or never."""
    return {moment.replace(tzinfo=zone, fold=fold).utcoffset() for fold in (0, 1)}


def plain_time(cell: Cell) -> datetime | None:
    """A spreadsheet's own date, or one written the ISO way."""
    if isinstance(cell, date):
        return cell if isinstance(cell, datetime) else datetime.combine(cell, time())
    try:
        return datetime.fromisoformat(cell) if isinstance(cell, str) and cell[4:5] == "-" else None
    except ValueError:
        return None


def read_times(cells: Sequence[Cell], date_order: str | None) -> list[datetime]:
    """One order of day and month must suit them all. Raises `ValueError` with a message for the cells."""
    plain = [plain_time(cell) for cell in cells]
    stamps = {cell: _stamp(cell) for cell, moment in zip(cells, plain, strict=True) if moment is None}
    readings: list[dict[Cell, datetime]] = []
    for order in [date_order] if date_order else ["dmy", "mdy"]:
        with suppress(ValueError, OverflowError):
            readings.append(
                {cell: _moment(*parts, order, bool(date_order)) for cell, parts in stamps.items()}
            )
    if not readings:
        first, later = shown(text_of(next(iter(stamps)))), ", or one below it," if len(stamps) > 1 else ""
        raise ValueError(f"{first}{later} is no real date")
    if unclear := [cell for cell in stamps if readings[0][cell] != readings[-1][cell]]:
        advice = "set the option `date_order` to dmy or mdy"
        raise ValueError(f"{shown(text_of(unclear[0]))} does not tell day from month; {advice}")
    return [moment or readings[0][cell] for cell, moment in zip(cells, plain, strict=True)]


def _stamp(cell: Cell) -> tuple[Day, Stamp]:
    stamp = stamp_of(cell)
    if not stamp or not stamp.day or stamp.day.span not in ("day", "month") or stamp.until or stamp.repeated:
        raise ValueError(f"must be a date and time, such as 2030-01-31 00:00, but is {shown(text_of(cell))}")
    if stamp.zone_name not in (None, "Z", "UTC", "GMT"):
        raise ValueError(f"write the zone of {shown(text_of(cell))} as an offset, such as +01:00")
    return stamp.day, stamp


def _moment(day: Day, stamp: Stamp, order: str, is_given: bool) -> datetime:
    year, month, number = day.ordered(order if is_given or order in day.orders else None)[:3]
    offset = 0 if stamp.zone_name else stamp.offset
    zone = None if offset is None else timezone(timedelta(seconds=offset))
    year += 0 if year >= 100 else 2000 if year < 70 else 1900
    return datetime(year, month, number, tzinfo=zone) + timedelta(seconds=stamp.seconds or 0)


def instant(moment: datetime, zone: tzinfo) -> datetime | None:
    """In UTC; None if the local clock does not tell."""
    if moment.tzinfo is None and len(offsets_at(moment, zone)) > 1:
        return None
    try:
        return moment.replace(tzinfo=moment.tzinfo or zone).astimezone(UTC)
    except OverflowError:
        return None


def period_starts(start: datetime, period: str, in_52_weeks: bool, zone: ZoneInfo) -> Iterator[datetime]:
    """Those of a record."""
    if start.astimezone(zone).utcoffset() == start.utcoffset():
        start = start.astimezone(zone)
    for number in count():
        if period == "hour":
            yield (start.astimezone(UTC) + timedelta(hours=number)).astimezone(start.tzinfo)
        elif in_52_weeks:
            yield advance(advance(start, "month", number // 52 * 12), "week", number % 52)
        else:
            yield advance(start, period, number)
