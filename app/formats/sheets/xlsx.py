"""What calamine does not tell about an .xlsx file: its extent before reading, and cells with no value."""

import html
import re
from functools import reduce

from app.formats.sheets.grid import Broken

_ATTRIBUTE = re.compile(rb'(?<![\w:])(?:\w{1,20}:)?(\w{1,20})="([^"<]*)"')
_DIMENSION = re.compile(rb'dimension ref="(?:\w{1,10}:)?([A-Z]{1,3})(\d{1,7})"')
_FILLED = re.compile(rb'c r="([A-Z]{1,3})([1-9]\d{0,6})"[^<>]{0,200}(?<!/)>')
_SUSPECT = re.compile(
    rb"<(?:\w{1,9}:)?c( [^<>]*)>(<(?:\w{1,9}:)?f\b[^<>]*(?:/>|>[^<]*</[\w:]+>))?(?:<(?:\w{1,9}:)?v>([^<]*)<)?"
)
_FORMULA = re.compile(rb"<(?:\w{1,9}:)?f[ >]")
_PLACE = re.compile(rb' r="([A-Z]{1,3})([1-9]\d{0,6})"')


def sheet_parts(parts: dict[str, bytes]) -> dict[str, bytes]:
    """The XML of each sheet by its name. Empty for other kinds of workbook."""
    links = _elements(parts.get("xl/_rels/workbook.xml.rels", b""), b"Relationship")
    targets = {link.get("Id"): link.get("Target", "").removeprefix("/").removeprefix("xl/") for link in links}
    return {
        sheet.get("name", ""): parts.get(f"xl/{targets.pop(sheet.get('id'), '')}", b"")
        for sheet in _elements(parts.get("xl/workbook.xml", b""), b"sheet")
    }


def far_cell(xml: bytes, most_cells: int) -> tuple[int, int] | None:
    """The last row and column, if the rectangle that they span is too large."""
    declared = _DIMENSION.search(xml, 0, 4096)
    if declared and (_column(declared[1]) + 1) * int(declared[2]) <= most_cells:
        return None
    # The declared extent includes cells that have only a format.
    letters, last_row = {b"A"}, 1
    for cell in _FILLED.finditer(xml):
        letters.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    last_column = max(map(_column, letters))
    return (last_row - 1, last_column) if last_row * (last_column + 1) > most_cells else None


def broken_cells(xml: bytes, parts: dict[str, bytes]) -> dict[tuple[int, int], Broken]:
    """Calamine reads errors and uncalculated formulas as empty cells."""
    if b't="e"' not in xml and not _FORMULA.search(xml):
        return {}
    broken, zeros, calculated = {}, {}, False
    for cell in _SUSPECT.finditer(xml):
        attributes, formula, value = cell.groups()
        is_error = b't="e"' in attributes
        if not (formula or is_error) or not (place := _PLACE.search(attributes)):
            continue
        at = (int(place[2]) - 1, _column(place[1]))
        if is_error:
            broken[at] = Broken("#" + (value or b"").decode(errors="replace").lstrip("#")[:20])
        elif not value and b't="str"' not in attributes:
            broken[at] = Broken("=")
        elif value == b"0":
            zeros[at] = Broken("=")
        else:
            calculated = True
    # Libraries that cannot calculate save zero for every formula, and ask for a calculation on opening.
    placeholders = not calculated and b'fullCalcOnLoad="1"' in parts.get("xl/workbook.xml", b"")
    return broken | zeros if placeholders else broken


def _elements(xml: bytes, tag: bytes) -> list[dict[str, str]]:
    return [
        {
            key.decode(): html.unescape(value.decode(errors="replace"))
            for key, value in _ATTRIBUTE.findall(found)
        }
        for found in re.findall(rb"<(?:\w{1,9}:)?" + tag + rb" ([^<]*)", xml)
    ]


def _column(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - 64, letters, 0) - 1
