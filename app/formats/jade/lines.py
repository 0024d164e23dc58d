"""From the bytes of a JADE file to cells, without comments, padding or empty lines."""

import codecs
import csv
import re
from pathlib import Path
from typing import NamedTuple

from app.formats.jade.findings import Findings

MARKED_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
PERCENTAGE = re.compile(r"[-+.\d]+%")


class Line(NamedTuple):
    number: int
    cells: list[str]


def read_lines(path: Path, findings: Findings) -> list[Line]:
    """Empty only after a fault."""
    try:
        texts = re.split(r"\r\n|\r|\n", _decode(path, findings))
        delimiter = _delimiter(texts)
        lines = [Line(number, _cells(text, delimiter)) for number, text in enumerate(texts, start=1)]
    except OSError as error:
        findings.fault(path.name, f"cannot be read: {error.strerror}")
        return []
    except (UnicodeError, csv.Error):
        findings.fault(path.name, "is not CSV text; save it as CSV in UTF-8")
        return []
    if not (lines := [line for line in lines if line.cells]):
        findings.fault(path.name, "is empty")
    return lines


def _decode(path: Path, findings: Findings) -> str:
    data = path.read_bytes()
    for mark, encoding in MARKED_ENCODINGS.items():
        if data.startswith(mark):
            return data.decode(encoding)
    if b"\0" in data:
        raise UnicodeError
    try:
        return data.decode("utf-8-sig")
    except UnicodeError:
        findings.notes.append(f"{path.name} is not UTF-8, and was read as Windows-1252.")
        return data.decode("cp1252")


def _delimiter(texts: list[str]) -> str:
    """JADE writes commas, but a spreadsheet may have saved semicolons or tabs."""
    first = next((text for text in texts if text.split("%")[0].strip(' \t",;')), "")
    return max(",;\t", key=first.split("%")[0].count)


def _cells(text: str, delimiter: str) -> list[str]:
    cells = []
    for cell in map(str.strip, next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])):
        # Cutting "0.5%" at the comment sign would make it a hundred times too large.
        content, comment, _ = (cell, "", "") if PERCENTAGE.fullmatch(cell) else cell.partition("%")
        cells.append(content.strip())
        if comment:
            break
    while cells and not cells[-1]:
        cells.pop()
    return cells
