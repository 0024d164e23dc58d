"""Tables that came as one column: their cells are set apart by spaces, or were never split."""

import re
from dataclasses import replace

from app.formats.sheets import Cell, Grid, text_of
from app.formats.sheets.delimited import find_delimiter, read_delimited
from app.formats.sheets.limits import MOST_CELLS, Allowance

# Wide gaps; any gap but that between a date and its time; any gap.
_GAPS = (r" {2,}", r"(?<!\d) +| +(?! |\d\d?:\d\d)| {2,}", r" +")


def split_up(grid: Grid) -> Grid:
    if not grid.width or any(cell != "" for row in grid.rows[-50:] for cell in row[1:]):
        return grid
    between = grid.delimiter or " "
    lines = [between.join(text_of(cell) for cell in row if cell != "") for row in grid.rows]
    text = "\n".join(line.replace("\n", " ") for line in lines)
    # A spreadsheet that expects another delimiter keeps each line of a CSV file in one cell.
    if text.count(find_delimiter(text)) >= sum(map(bool, lines)) > 1:
        inner = read_delimited(text.encode(errors="replace"), grid.file, None, Allowance())
        return replace(grid, rows=inner.rows, delimiter=inner.delimiter)
    return _at_spaces(grid, lines) if grid.delimiter else grid


def _at_spaces(grid: Grid, lines: list[str]) -> Grid:
    """Only if the header and all the rows split alike: an empty place would shift the values after it."""
    for gap in _GAPS:
        rows: list[list[Cell]] = [[*re.split(gap, line)] for line in lines]
        widths = {len(row) for row, line in zip(rows, lines, strict=True) if line[:1].isdigit()}
        width = max(widths, default=0)
        has_header = any(
            len(row) == width for row, line in zip(rows, lines, strict=True) if line[:1].isalpha()
        )
        if len(widths) == 1 and has_header and 1 < width <= MOST_CELLS / len(rows):
            for row, line in zip(rows, lines, strict=True):
                row[:] = row if len(row) == width else [line, *[""] * (width - 1)]
            return replace(grid, rows=rows)
    return grid
