"""Text from bytes, whatever saved them."""

import codecs
import re
from typing import NamedTuple

import charset_normalizer

from app.model.checks.wording import printable
from app.model.faults import Fault, InvalidInputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_LATIN_PAGES = ("cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850")
_OTHER_PAGES = (
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "cp866",
    "cp932",
    "gb18030",
    "cp949",
    "cp950",
)
_NOT_CHARACTER_SETS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined", "utf-7")
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]")
# What Windows-1252 makes of other code pages: runs of accents, and signs or capitals within words.
_GARBLED = re.compile(
    r"[\xc0-\xff]{4}|[A-Za-z][\x80-\x9f\xa1-\xaf\xb1\xb6\xb8\xbb-\xbf\u0192\u02c6\u2020-\u2030\u201a\u201e][a-z]"
    r"|[a-z][\xc0-\xde\u0152\u0160\u0178\u017d]|[a-z][\xb3\xb9][a-z]{2}|[^\x00-\x7f]{5}"
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


class Decoded(NamedTuple):
    text: str
    """With no byte-order mark, and `\\n` at the end of lines."""
    encoding: str
    note: str | None = None
    """Says which code page was taken, if the file did not tell."""


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    """A byte-order mark decides, then `encoding`, then the bytes themselves."""
    chosen = None if encoding is None else known_encoding(encoding)
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if chosen in (None, "utf-16", "utf-32"):
        chosen = _wide_encoding(data) or chosen
    if name := marked or chosen:
        return Decoded(_decoded(data, name), name)
    try:
        return Decoded(_tidy(data.decode()), "utf-8")
    except UnicodeDecodeError:
        return _legacy(data)


def known_encoding(name: str) -> str:
    try:
        b"a".decode(name, errors="ignore")
        if (known := codecs.lookup(name).name) not in _NOT_CHARACTER_SETS:
            return known
    except (LookupError, ValueError):
        pass
    message = f"'{printable(name, 40)}' is not an encoding, such as utf-8 or cp1252"
    raise InvalidInputError([Fault(path="encoding", message=message)])


def is_binary(text: str) -> bool:
    return bool(_CONTROL.search(text, 0, 4096))


def _wide_encoding(data: bytes) -> str | None:
    """Digits and delimiters leave zero bytes at fixed places in UTF-16 and UTF-32."""
    head = data[:4096]
    zeros = [head[place::4].count(0) > len(head) / 12 for place in range(4)]
    patterns = {"0111": "utf-32-le", "1110": "utf-32-be", "0101": "utf-16-le", "1010": "utf-16-be"}
    return patterns.get("".join(str(int(zero)) for zero in zeros))


def _legacy(data: bytes) -> Decoded:
    lines = [line for line in data.splitlines() if not line.isascii()][:500]
    words = list(dict.fromkeys(word for line in lines for word in _WORD.findall(line) if not word.isascii()))
    sample = b" ".join(words)[:20_000].rpartition(b" ")[0] if len(words) > 500 else b" ".join(words)
    if 2 * len(_UTF8_LETTER.findall(sample)) > len(sample.decode("ascii", "replace").split("\ufffd")) / 2:
        _decoded(data, "utf-8")  # mostly UTF-8, so name the stray byte
    name = "cp1252"
    western = sample.decode(name, errors="replace")
    # The library needs more text than a few names give, so it is asked only when the usual page fails.
    if "\ufffd" in western or _GARBLED.search(western):
        is_latin = 3 * len(re.findall(rb"[A-Za-z]", sample)) > len(sample)
        best = (
            charset_normalizer.from_bytes(sample, cp_isolation=[*_LATIN_PAGES]).best() if is_latin else None
        )
        best = (
            best or charset_normalizer.from_bytes(sample, cp_isolation=[*_LATIN_PAGES, *_OTHER_PAGES]).best()
        )
        name = best.encoding if best else name
    text = _decoded(data, name)
    examples = ", ".join(f"'{printable(word.decode(name, errors='replace'), 30)}'" for word in words[:3])
    note = f"The text is not UTF-8 and was read as {name}, which gives {examples}"
    return Decoded(text, name, f"{note}. If that is wrong, set the option `encoding`.")


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return _tidy(data.decode(encoding))
    except UnicodeDecodeError as error:
        before = _tidy(error.object[: error.start].decode(encoding, errors="replace"))
        line, column = before.count("\n") + 1, len(before) - before.rfind("\n")
        message = (
            f"line {line}, column {column}: the byte 0x{error.object[error.start]:02X} is not "
            f"{encoding.upper()} text; save the file as UTF-8, or set the option `encoding`"
        )
        raise InvalidInputError([Fault(path="", message=message)]) from None


def _tidy(text: str) -> str:
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
