"""What the readers of JSON and YAML share: text from bytes, and the limits on a document."""

import json

from app.model.faults import Fault, InvalidInputError

DEEPEST = 64
TOO_DEEP = f"lists and sets of fields are nested more than {DEEPEST} deep"


def fault_at(line: int, column: int, message: str, path: str = "") -> Fault:
    """Lines and columns count from one."""
    return Fault(path=path, message=f"line {line}, column {column}: {message}")


def error_after(text: str, message: str) -> InvalidInputError:
    """An error at the character that follows some text."""
    return InvalidInputError([fault_at(text.count("\n") + 1, len(text) - text.rfind("\n"), message)])


def whole_number(digits: str) -> int | float:
    return int(digits) if len(digits) < 300 else float(digits)  # `int` is slow on, or refuses, long ones


def decode_text(data: bytes) -> str:
    """Reads UTF-8, UTF-16 and UTF-32. A legacy code page is refused, since a guess could change names."""
    encoding = json.detect_encoding(data)
    try:
        return _tidy(data.decode(encoding))
    except UnicodeDecodeError as error:
        before = _tidy(error.object[: error.start].decode(encoding, errors="replace"))
        name = encoding.removesuffix("-sig").upper()
        message = f"the byte 0x{error.object[error.start]:02X} is not {name} text; save the file as UTF-8"
        raise error_after(before, message) from None


def _tidy(text: str) -> str:
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
