"""Times as a form has them: on the clock of a time zone, with no offset."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from app.model.checks.horizon import known_time_zones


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
