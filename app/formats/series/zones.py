"""Time zones, and the instants that a time on their clocks may mean."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from app.model.arrays import Ints
from app.model.checks.horizon import check_time_zone
from app.model.checks.report import Report, Spot
from app.model.faults import Fault, InvalidInputError

ABBREVIATIONS = {
    "Z": 0,
    "UTC": 0,
    "GMT": 0,
    "WET": 0,
    "WEST": 1,
    "BST": 1,
    "CET": 1,
    "MEZ": 1,
    "CEST": 2,
    "MESZ": 2,
    "EET": 2,
    "EEST": 3,
    "JST": 9,
    "AEST": 10,
    "AEDT": 11,
    "NZST": 12,
    "NZDT": 13,
    "BRT": -3,
    "EST": -5,
    "EDT": -4,
    "CST": -6,
    "CDT": -5,
    "MST": -7,
    "MDT": -6,
    "PST": -8,
    "PDT": -7,
    "AKST": -9,
    "AKDT": -8,
    "HST": -10,
}
# In a header, these name a clock that changes with the seasons.
_PREVAILING = {
    **dict.fromkeys(("CET", "CEST", "MEZ", "MESZ"), "Europe/Brussels"),
    **dict.fromkeys(("EET", "EEST"), "Europe/Helsinki"),
    **dict.fromkeys(("WET", "WEST"), "Europe/Lisbon"),
    **dict.fromkeys(("EPT", "EDT"), "America/New_York"),
    **dict.fromkeys(("CPT", "CDT"), "America/Chicago"),
    **dict.fromkeys(("MPT", "MDT"), "America/Denver"),
    **dict.fromkeys(("PPT", "PDT"), "America/Los_Angeles"),
    "BST": "Europe/London",
    "AEDT": "Australia/Sydney",
    "NZDT": "Pacific/Auckland",
}
_OFFSET = re.compile(r"([-+])(\d\d?)(?::?([0-5]\d)(?::([0-5]\d))?)?", re.ASCII)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def offset_seconds(text: str) -> int | None:
    if not (found := _OFFSET.fullmatch(text)) or int(found[2]) > 23:
        return None
    seconds = int(found[2]) * 3600 + int(found[3] or 0) * 60 + int(found[4] or 0)
    return -seconds if found[1] == "-" else seconds


def offset_in_column(text: str) -> int | None:
    """Under a header that says what it is, an offset needs no sign."""
    bare = text.upper().removeprefix("UTC").removeprefix("GMT").strip()
    return offset_seconds(bare if bare.startswith(("+", "-")) else f"+{bare}")


def zone_named(name: str) -> tzinfo:
    """From an IANA name in any letter case, or a fixed offset such as UTC+10."""
    if name.upper() in ("UTC", "Z"):
        return UTC
    if (offset := offset_seconds(name.upper().removeprefix("UTC").removeprefix("GMT"))) is not None:
        return timezone(timedelta(seconds=offset))
    if name.upper() in ABBREVIATIONS and name.lower() not in _names():
        fixed = f"UTC{ABBREVIATIONS[name.upper()]:+}"
        message = (
            f"'{name}' may mean several clocks; give a place, such as Europe/Berlin, or {fixed} all year"
        )
        raise InvalidInputError([Fault(path="time_zone", message=message)])
    report = Report()
    known = _names().get(name.lower(), name)
    check_time_zone(Spot(report) / "time_zone", known)
    if report.count:
        raise InvalidInputError(report.faults())
    return ZoneInfo(known)


@cache
def _names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}


def zone_in(header: str, given: tzinfo | None) -> tzinfo | None:
    """The zone that a header names, unless the `given` one is a more exact word for it."""
    if found := re.search(r"(?:UTC|GMT) ?([-+]\d\d?(?::?\d\d)?)", header.upper()):
        return None if offset_seconds(found[1]) is None else zone_named(found[1])
    if (found := re.search(r"[A-Za-z]+/[A-Za-z_]+", header)) and found[0].lower() in _names():
        return zone_named(found[0])
    words = re.findall(
        r"[A-Z]{3,}", re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{3})(?=[A-Z][a-z])", " ", header).upper()
    )
    words = [word for word in words if word != "WEST" or "WET" in words]
    if "UTC" in words or ("GMT" in words and "BST" not in words):
        return UTC
    named = [word for word in words if word in _PREVAILING] or [w for w in words if w in ABBREVIATIONS]
    if not named or (given not in (None, UTC) and (isinstance(given, timezone) or named[0] in _own(given))):
        return None
    if named[0] in _PREVAILING:
        return ZoneInfo(_PREVAILING[named[0]])
    return timezone(timedelta(hours=ABBREVIATIONS[named[0]]))


def offset_called(abbreviation: str, zone: tzinfo) -> int:
    """The zone's own use of an abbreviation comes first, as CST is not the same in Chicago and Shanghai."""
    return _own(zone).get(abbreviation, ABBREVIATIONS[abbreviation] * 3600)


@cache
def _own(zone: tzinfo | None) -> dict[str | None, int]:
    seasons = [datetime(2020, month, 15, tzinfo=zone) for month in (1, 7)]
    return {moment.tzname(): int((moment.utcoffset() or timedelta()).total_seconds()) for moment in seasons}


def instants(clock: Ints, zone: tzinfo) -> tuple[Ints, Ints]:
    """Seconds since 1970 by the offset before a change of the clock, and by that after it.

    They are equal on most days. The second is later for a repeated time, and earlier for a skipped one.
    """
    days, day_of = np.unique(clock // 86400, return_inverse=True)
    around = np.array([[_offset(zone, 86400 * day + at) for at in (-7200, 93600)] for day in days.tolist()])
    offsets = np.repeat(around.reshape(-1, 2)[day_of, :1], 2, axis=1).astype(np.int64)
    for row in np.flatnonzero(np.diff(around.reshape(-1, 2)).ravel()[day_of]):
        offsets[row] = [_offset(zone, int(clock[row]), fold) for fold in (0, 1)]
    return clock - offsets[:, 0], clock - offsets[:, 1]


def clocks(seconds: Ints, zone: tzinfo) -> Ints:
    """What the zone's clock shows at these instants."""
    offsets = [moment(second, zone).utcoffset() or timedelta() for second in seconds.tolist()]
    return seconds + np.array([offset.total_seconds() for offset in offsets], dtype=np.int64)


def moment(seconds: int, zone: tzinfo = UTC) -> datetime:
    return (_EPOCH + timedelta(seconds=int(seconds))).astimezone(zone)


def _offset(zone: tzinfo, clock: int, fold: int = 0) -> int:
    offset = zone.utcoffset((_EPOCH + timedelta(seconds=clock)).replace(tzinfo=None, fold=fold))
    return int((offset or timedelta()).total_seconds())
