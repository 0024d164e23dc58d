"""Times as a planner has them: on the clock of a time zone, with no offset."""

import re
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from app.model.checks.horizon import known_time_zones
from app.reports.numbers import local_time

_INSTANT = re.compile(r"\d{4}-\d\d-\d\dT[\d:.]+Z")


def time_zones() -> list[tuple[str, str]]:
    return [(name, name.replace("_", " ")) for name in known_time_zones()]


def clock_text(instant: datetime, time_zone: str) -> str:
    local = instant.astimezone(ZoneInfo(time_zone)).replace(tzinfo=None)
    return local.isoformat(timespec="seconds" if local.second else "minutes")


def read_clock(text: str, time_zone: str) -> datetime:
    """Raises `ValueError` unless the clock shows that time exactly once."""
    if time_zone not in known_time_zones():
        raise ValueError("needs a time zone")
    try:
        local = datetime.fromisoformat(text).replace(tzinfo=ZoneInfo(time_zone))
        local.astimezone(UTC)
    except (ValueError, OverflowError):
        raise ValueError("must be a date and a time") from None
    if local.utcoffset() != local.replace(fold=1).utcoffset():
        raise ValueError(f"is in the hour that the clocks of {time_zone} skip or repeat; choose another")
    return local


def on_the_clock(message: str, time_zone: str) -> str:
    """With local times for the instants that it names."""

    def local(found: re.Match[str]) -> str:
        try:
            return local_time(datetime.fromisoformat(found[0]), time_zone)
        except (ValueError, OverflowError):  # a name that only looks like one
            return found[0]

    return _INSTANT.sub(local, message)
