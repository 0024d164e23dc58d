"""The program that reads a workbook: bytes in, and a line of JSON out before and after each sheet.

It runs apart, with capped memory, because calamine aborts its process when it cannot allocate what a
workbook asks for. It imports nothing of ours, so that it starts quickly.
"""

import contextlib
import io
import json
import resource
import sys
from datetime import timedelta

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

MEMORY_BYTES = 3 * 2**29


def tagged(cell: object) -> list[object]:
    return [type(cell).__name__, cell.total_seconds() if isinstance(cell, timedelta) else str(cell)]


def say(**fields: object) -> None:
    print(json.dumps(fields, default=tagged), flush=True)


def read(data: bytes, cells: int, characters: int) -> None:
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        say(reading=about.name)
        sheet = book.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (-1, -1)
        cells -= (last_row + 1) * (last_column + 1)
        if cells < 0:
            return say(too_far=[last_row, last_column])
        rows = sheet.to_python(skip_empty_area=False)
        characters -= sum(len(cell) for row in rows for cell in row if isinstance(cell, str))
        if characters < 0:
            return say(too_long=True)
        hidden = about.visible != SheetVisibleEnum.Visible
        say(name=about.name, hidden=hidden, merged=sheet.merged_cell_ranges or [], rows=rows)
    return say(done=True)


if __name__ == "__main__":
    for limit, size in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_AS, MEMORY_BYTES)):
        with contextlib.suppress(ValueError, OSError):  # already lower, or not offered
            resource.setrlimit(limit, (size, size))
    try:
        read(sys.stdin.buffer.read(), int(sys.argv[1]), int(sys.argv[2]))
    except PasswordError:
        say(locked=True)
