"""How names are matched, and how any text survives a cell.

Text that would be taken for something else is written between double quotes, which are no part of it.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from unicodedata import normalize

from app.formats.series.units import MONEY, split_unit
from app.formats.series.words import TOTAL

TRUTHS = dict.fromkeys(("yes", "y", "true", "on", "ja", "oui", "si", "sí", "sim", "wahr", "vrai"), True)
TRUTHS |= dict.fromkeys(("no", "n", "false", "off", "nein", "nei", "non", "não", "falsch", "faux"), False)
NOTES = ("note", "notes", "comment", "comments", "remark", "remarks", "readme")
NUMERAL = re.compile(r"(?=.*\d)[-+\u2212(]?[\d\s.,'\u2019]+([eE][-+]?\d+)?\s*[-%)]?")
CURRENCY = re.compile(r"[$\u20ac\xa3]\s?(?=[-\d])|(?<=\d)\s?[$\u20ac\xa3]$")
SUMMARY = re.compile(rf"{TOTAL.pattern}( .*)?", re.IGNORECASE)
FOOTNOTE = re.compile(
    r'(?!")([*\xa9]|\w+( \w+)?: |(\S+ ){5}|(checked|created|exported|generated|prepared|printed|updated) )',
    re.IGNORECASE,
)
# As a CSV file has it; a date that its column was too narrow for is all signs.
ERROR = re.compile(r"#(#{2,}|[A-Z/0\xa1]{2,9}[!?]|N/?[ADV])")
UNNAMED = re.compile(r"unnamed \d+", re.IGNORECASE)
_ESCAPE = re.compile(r"\\U([0-9A-F]{8})")
_ESCAPE_IN_EXCEL = re.compile(r"_(?=x[0-9A-Fa-f]{4})")


@lru_cache(4096)
def folded(name: str) -> str:
    """`Max (MW)`, `max mw` and `max_mw` are one name."""
    return "".join(filter(str.isalnum, normalize("NFKC", name).casefold()))


class Spellings:
    """Finds the known name that another differs from in nothing but letter case, if there is only one."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = dict.fromkeys(names)
        self._alike: dict[str, str | None] = {}
        for name in self.names:
            self._alike[caseless(name)] = None if caseless(name) in self._alike else name

    def find(self, name: str) -> str | None:
        return name if name in self.names else self._alike.get(caseless(name))


def caseless(name: str) -> str:
    return normalize("NFC", name).casefold()


def is_note(name: str) -> bool:
    return name.startswith("#") or folded(name) in NOTES


def has_unit(header: str) -> bool:
    """Whether the series reader would convert its values, or take a unit off its name."""
    name, unit = (header, None) if is_quoted(header) else split_unit(header)
    return unit is not None and (name != header or (bool(unit.base) and unit.name not in ("MW", "m3/s")))


def is_unit(text: str, unit: str) -> bool:
    """Whether it is another way to write a column's unit, as EUR/MWh is for money per MWh."""
    said = re.sub(rf"r?(?:{MONEY})", "money", text[:100].lower()).replace("/", "per")
    return bool(unit) and folded(said) in (folded(unit), "money" if "money" in unit else None)


def is_quoted(text: str) -> bool:
    return len(text) > 1 and text[0] == text[-1] == '"'


def quoted(text: str) -> str:
    plain = text.replace("\\U", _escaped("\\") + "U")
    plain = _ESCAPE_IN_EXCEL.sub(lambda match: _escaped(match[0]), plain)
    return '"' + "".join(char if char.isprintable() else _escaped(char) for char in plain) + '"'


def unquoted(text: str) -> str:
    if not is_quoted(text):
        return text
    return _ESCAPE.sub(lambda match: chr(min(int(match[1], 16), 0x10FFFF)), text[1:-1])


def protected(text: str, *, among_numbers: bool = False, starts_row: bool = False) -> str:
    """The text as a cell must hold it."""
    is_plain = (
        text == text.strip()
        and bool(text)
        and not text.startswith(('"', "#", "<r>"))  # XlsxWriter takes the last for its own markup
        and text.replace("\n", "").isprintable()
        and not (TOTAL.fullmatch(text) or UNNAMED.fullmatch(text) or _ESCAPE_IN_EXCEL.search(text))
        and not (starts_row and (SUMMARY.fullmatch(text) or FOOTNOTE.match(text)))
        and not (among_numbers and looks_like_a_value(text))
    )
    return text if is_plain else quoted(text)


def looks_like_a_value(text: str) -> bool:
    return bool(NUMERAL.fullmatch(CURRENCY.sub("", text))) or text.casefold() in TRUTHS


def _escaped(char: str) -> str:
    return f"\\U{ord(char):08X}"
