"""Numbers as people read them."""

import math

# Smaller than this is a solver's rounding.
NEGLIGIBLE = 1e-7


def figure(value: float, digits: int = 4) -> str:
    """With all its whole digits, and decimals up to that many significant ones."""
    if abs(value) < NEGLIGIBLE:
        return "0"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def percent(fraction: float) -> str:
    return f"{figure(100 * fraction, 3)} %"
