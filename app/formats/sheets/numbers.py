"""Numbers in cells. The decimal mark is settled once for a file, by the cells that admit only one."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from app.formats.sheets.grid import Broken, Cell, text_of
from app.model.base import LARGEST_NUMBER
from app.model.checks.wording import printable

Decimal = Literal["point", "comma"]

_MARKS = (
    "- -- --- \u2013 \u2014 \u2212 . .. ... \u2026 ? * *** na n/a n.a. n.a n/e nan null none nd n/d n.d. "
    "k.a. n.v. s/d missing #n/a #nv #n/d #n/b #i/t \\n <na>"
)
_MISSING = frozenset(["", *_MARKS.split()])
_SIGNS = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u2019": "'", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u2007": " "}
)


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    groups = rf"[1-9]\d{{0,2}}(?P<mark>[{thousands} '])\d{{3}}(?:(?P=mark)\d{{3}})*"
    indian = r"[1-9]\d?(?:,\d\d)+,\d{3}|" if thousands == "," else ""
    mantissa = rf"(?:(?:\d+|{indian}{groups})(?:[{decimal}]\d*)?|[{decimal}]\d+)"
    return re.compile(rf"[-+]?{mantissa}(?:[eE][-+]?\d{{1,3}})?", re.ASCII)


_POINT, _COMMA = _pattern(".", ","), _pattern(",", ".")
_SIMPLE = re.compile(r"-?\d{1,15}(?:\.\d+)?", re.ASCII)
_PLAIN = {"point": str.maketrans("", "", ", '"), "comma": str.maketrans(",", ".", ". '")}


def is_missing(cell: Cell) -> bool:
    if isinstance(cell, str):
        return len(cell) < 8 and cell.lower() in _MISSING
    return cell == Broken("#N/A")


def is_number(cell: Cell) -> bool:
    """With either decimal mark."""
    if isinstance(cell, str):
        text = _bare(cell)[0]
        return bool(_POINT.fullmatch(text) or _COMMA.fullmatch(text))
    return isinstance(cell, int | float) and not isinstance(cell, bool)


@dataclass(frozen=True)
class Numbers:
    decimal: Decimal | None = None
    """None if no cell shows it."""
    point_is_likely: bool = False
    """In a file that is split by commas, 1.234 is hardly a thousand."""

    @classmethod
    def of(
        cls, cells: Iterable[Cell], decimal: Decimal | None = None, delimiter: str | None = None
    ) -> "Numbers":
        if decimal:
            return cls(decimal)
        votes = 0
        for cell in cells:
            if isinstance(cell, str) and ("." in cell or "," in cell):
                text = _bare(cell)[0]
                votes += bool(_POINT.fullmatch(text)) - bool(_COMMA.fullmatch(text))
                if abs(votes) > 1000:
                    break
        return cls("point" if votes > 0 else "comma" if votes < 0 else None, delimiter == ",")

    def read(self, cell: Cell) -> float | None:
        """None for a missing value. Raises `ValueError` with a message for the cell."""
        if self.decimal == "point" and isinstance(cell, str) and _SIMPLE.fullmatch(cell):
            return float(cell)  # most cells, at a third of the cost
        if is_missing(cell):
            return None
        if isinstance(cell, Broken):
            raise ValueError(cell.message)
        if isinstance(cell, str):
            number = self._parse(cell)
        elif isinstance(cell, int | float):
            number = float(cell)
        else:
            raise ValueError(f"must be a number, but is the date or time {text_of(cell)}")
        if not math.fabs(number) <= LARGEST_NUMBER:
            raise ValueError(f"{_quoted(cell)} must be at most {LARGEST_NUMBER:g} in size")
        return number

    def _parse(self, cell: str) -> float:
        text, is_percent = _bare(cell)
        mark = self.decimal or self._only_mark(cell, text)
        if not (_POINT if mark == "point" else _COMMA).fullmatch(text):
            if is_number(cell):
                raise ValueError(
                    f"{_quoted(cell)} is not a number with a decimal {mark}, which this file is read with; "
                    "mend it, or set the option `decimal`"
                )
            raise ValueError(f"{_quoted(cell)} is not a number")
        plain = text.translate(_PLAIN[mark])
        if is_percent:  # 0.7 / 100 is not the float nearest to 0.007
            digits, _, exponent = plain.lower().partition("e")
            plain = f"{digits}e{int(exponent or 0) - 2}"
        return float(plain)

    def _only_mark(self, cell: str, text: str) -> Decimal:
        if "," not in text and ("." not in text or self.point_is_likely):
            return "point"
        if not is_number(cell):
            return "point"
        if not (_POINT.fullmatch(text) and _COMMA.fullmatch(text)):
            raise ValueError(
                f"{_quoted(cell)} disagrees with other cells on the decimal mark; "
                "mend it, or set the option `decimal` to point or comma"
            )
        point, comma = (text_of(float(text.translate(_PLAIN[mark]))) for mark in ("point", "comma"))
        raise ValueError(
            f"{_quoted(cell)} may be {point} or {comma}, and no other cell tells; "
            f"set the option `decimal` to point (for {point}) or comma (for {comma})"
        )


def _bare(cell: str) -> tuple[str, bool]:
    """With plain signs and without a percent sign, and whether it had one."""
    text = cell if cell.isascii() else cell.translate(_SIGNS)
    if text.startswith("(") and text.endswith(")"):  # as accountants write a negative number
        text = "-" + text[1:-1]
    return (text[:-1].rstrip(), True) if text.endswith("%") else (text, False)


def _quoted(cell: Cell) -> str:
    return f"'{printable(text_of(cell), 40)}'"
