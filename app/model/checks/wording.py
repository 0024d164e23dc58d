"""Puts users' values into messages that are safe to print and to store."""

import re
from collections.abc import Mapping, Sequence

LONGEST_TEXT = 200
_NUMERAL = re.compile(r"\s*[-+]?[.,]?\d[\d\s.,_']*([eE][-+]?\d+)?\s*")


def printable(text: str, limit: int = LONGEST_TEXT) -> str:
    """Shortens text, and spells out control characters and lone surrogates."""
    if len(text) > limit:
        text = text[:limit] + "..."
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def shown(value: object) -> str:
    """A value as a message names it."""
    match value:
        case None:
            return "empty"
        case bool():
            return str(value).lower()
        case str():
            return f"'{printable(value)}'"
        case int() if abs(value) > 1e300:
            return "a number of over 300 digits"
        case int() | float():
            return f"{value:.12g}"
        case Mapping():
            return "a set of fields"
        case list() | tuple():
            return "a list"
    return f"a value of the type {type(value).__name__}"


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(words: Sequence[str], joint: str = "and") -> str:
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} {joint} {words[-1]}"


def chain(links: Sequence[str], most: int = 20) -> str:
    """The links of a loop, with the middle of a long one left out."""
    return " -> ".join(links if len(links) <= most else [*links[: most - 2], "...", links[-1]])


def number_hint(value: object) -> str:
    """Advice for text that was probably meant as a number."""
    if isinstance(value, str) and len(value) < 40 and _NUMERAL.fullmatch(value):
        return "; write a number without quotes or separators, such as 1234.5"
    return ""
