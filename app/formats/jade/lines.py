"""From the bytes of a JADE file to cells, without comments, padding or empty lines."""

import csv
import re
from pathlib import Path
from typing import NamedTuple

from app.formats.jade.findings import Findings
from app.formats.sheets.text import decode, is_binary
from app.model.faults import InvalidInputError

PERCENTAGE = re.compile(r"[-+.\d]+%")


class Line(NamedTuple):
    number: int
    cells: list[str]


def read_lines(path: Path, findings: Findings) -> list[Line]:
    """Empty only after a fault."""
    try:
        texts = _decode(path, findings).split("\n")
        delimiter = _delimiter(texts)
        lines = [Line(number, _cells(text, delimiter)) for number, text in enumerate(texts, start=1)]
    except OSError as error:
        findings.fault(path.name, f"cannot be read: {error.strerror}")
        return []
    except (UnicodeError, InvalidInputError, csv.Error):
        findings.fault(path.name, "is not CSV text; save it as CSV in UTF-8")
        return []
    if not (lines := [line for line in lines if line.cells]):
        findings.fault(path.name, "is empty")
    return lines


def _decode(path: Path, findings: Findings) -> str:
    text, encoding, guessed = decode(path.read_bytes())
    if is_binary(text):
        raise UnicodeError
    if guessed:
        findings.notes.append(f"{path.name} is not UTF-8, and was read as {encoding}.")
    return text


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
