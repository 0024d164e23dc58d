"""Numbers and times as people read them."""

import math
from datetime import datetime
from zoneinfo import ZoneInfo

# Smaller than this is a solver's rounding.
NEGLIGIBLE = 1e-7
_COST_DIGITS = 8


def figure(value: float, digits: int = 4) -> str:
    """With all its whole digits, and decimals up to that many significant ones."""
    if abs(value) < NEGLIGIBLE:
        return "0"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def number_text(value: float) -> str:
    """Exact to the last bit."""
    return repr(value).removesuffix(".0")


def amount(value: float, digits: int = 4) -> str:
    """Of power, energy or water, in which less than a thousandth is a solver's dust."""
    return figure(round(value, 3), digits)


def money(value: float) -> str:
    """A case names no currency."""
    return figure(value, _COST_DIGITS)


def percent(fraction: float) -> str:
    return f"{figure(100 * fraction, 3)} %"


def local_time(instant: datetime, time_zone: str) -> str:
    """With the zone's abbreviation, which tells the two halves of a repeated hour apart."""
    local = instant.astimezone(ZoneInfo(time_zone))
    return f"{local.day} {local:%b %Y, %H:%M %Z}"


def duration(hours: float) -> str:
    if hours < 1:
        return f"{figure(60 * hours, 3)} min"
    return f"{figure(hours)} h" if hours < 72 else f"{figure(hours / 24, 3)} days"


def elapsed(seconds: float) -> str:
    """How long a computation took."""
    if seconds < 59.5:
        return f"{figure(round(seconds, 2), 2)} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"
