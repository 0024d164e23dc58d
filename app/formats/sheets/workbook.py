"""Excel and OpenDocument workbooks."""

import json
import subprocess
import sys
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from importlib.util import find_spec
from typing import Any

from app.formats.sheets.errors import Errors, ods_errors, xls_errors
from app.formats.sheets.grid import Cell, Grid, cell_name
from app.formats.sheets.limits import MOST_BYTES, MOST_CELLS, Allowance, refusal
from app.formats.sheets.xlsx import broken_cells, far_cell, sheet_parts
from app.model.faults import InvalidInputError

OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
_MOST_SECONDS = 300
_KINDS: dict[str, Callable[[Any], Cell]] = {
    "date": date.fromisoformat,
    "datetime": datetime.fromisoformat,
    "time": time.fromisoformat,
    "timedelta": lambda seconds: timedelta(seconds=seconds),
}


def is_workbook(parts: dict[str, bytes]) -> bool:
    return "[Content_Types].xml" in parts or {"mimetype", "content.xml"} <= parts.keys()


def read_workbook(data: bytes, file: str, parts: dict[str, bytes], allowance: Allowance) -> list[Grid]:
    """`parts` are the files inside it, if it is a zip."""
    sheets = sheet_parts(parts)
    for name, xml in sheets.items():
        if corner := far_cell(xml, MOST_CELLS):
            raise _too_far(name, file, *corner)
    grids, reading = [], None
    for said in _run(data, file, allowance):
        reading = said.get("reading", reading)
        if "rows" in said:
            grids.append(_grid(said, file, allowance))
        elif "too_far" in said:
            raise _too_far(str(reading), file, *said["too_far"])
        elif "too_long" in said:
            allowance.take_bytes(allowance.bytes + 1, file)
        elif "locked" in said:
            raise refusal(file, "is protected by a password; save it without one")
        elif "done" in said:
            errors = ods_errors(parts.get("content.xml", b"")) if parts else xls_errors(data)
            for number, grid in enumerate(grids):
                broken = errors.get(number) or broken_cells(sheets.get(grid.name, b""), parts)
                _mark_broken(grid, broken, allowance)
            return grids
    if reading is None:
        raise refusal(file, "is not a workbook that can be read; save it again as .xlsx")
    message = "is damaged, or too large to read; look for a stray cell far from the table"
    raise Grid(reading, file, [], is_sheet=True).error(message)


def _run(data: bytes, file: str, allowance: Allowance) -> list[dict[str, Any]]:
    program = find_spec(f"{__package__}.workbook_process")
    assert program is not None
    command = [sys.executable, "-P", str(program.origin), str(allowance.cells), str(MOST_BYTES)]
    try:
        output = subprocess.run(command, input=data, capture_output=True, timeout=_MOST_SECONDS).stdout
    except subprocess.TimeoutExpired:
        raise refusal(file, "takes too long to read; save its tables as CSV") from None
    return [json.loads(line) for line in output.split(b"\n")[:-1]]


def _grid(said: dict[str, Any], file: str, allowance: Allowance) -> Grid:
    rows = [[cell if type(cell) is float else _cell(cell) for cell in row] for row in said["rows"]]
    allowance.take_cells(sum(map(len, rows)), file)
    merged = [(first[0], first[1], last[0], last[1]) for first, last in said["merged"]]
    return Grid(said["name"], file, rows, is_sheet=True, hidden=said["hidden"], merged=merged)


def _cell(value: str | int | list[Any]) -> Cell:
    if isinstance(value, list):
        return _KINDS[value[0]](value[1])
    return value.strip() if isinstance(value, str) else value


def _mark_broken(grid: Grid, broken: Errors, allowance: Allowance) -> None:
    if not broken:
        return
    height = max(len(grid.rows), *(row + 1 for row, _ in broken))
    width = max(grid.width, *(column + 1 for _, column in broken))
    allowance.take_cells(height * width - len(grid.rows) * grid.width, grid.file)
    grid.rows += [[] for _ in range(height - len(grid.rows))]
    for cells in grid.rows:
        cells += [""] * (width - len(cells))
    for (row, column), cell in broken.items():
        grid.rows[row][column] = cell


def _too_far(name: str, file: str, row: int, column: int) -> InvalidInputError:
    return Grid(name, file, [], is_sheet=True).error(
        f"reaches to {cell_name(row, column)}, which passes the limit of {MOST_CELLS:,} cells; "
        "delete any stray cells far from the table"
    )
