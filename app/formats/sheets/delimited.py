"""CSV, with commas, semicolons, tabs or bars."""

import csv
import io
import re
from collections import Counter

from app.formats.sheets.grid import Cell, Grid, stem
from app.formats.sheets.limits import Allowance, refusal
from app.formats.sheets.text import decode, is_binary
from app.model.faults import InvalidInputError

_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*(?=\n|$)', re.IGNORECASE)
_QUOTED = re.compile(r'(?<![^,;\t|\n ])"[^"]*(?:""[^"]*)*"')
_SAMPLE = 100_000
_PADDING = " \t\n\xa0\u2007\u202f\u3000\u200b\ufeff\x1a"


def read_delimited(data: bytes, file: str, encoding: str | None, allowance: Allowance) -> Grid:
    try:
        text, _, note = decode(data, encoding)
    except InvalidInputError as error:
        raise (error if error.faults[0].path else refusal(file, error.faults[0].message)) from None
    if is_binary(text):
        raise refusal(file, "is not CSV text, an Excel or OpenDocument workbook, or Parquet")
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]  # its line stays, so that rows keep their numbers
    delimiter = declared[1] if declared and declared[1] not in '" ' else find_delimiter(text)
    if text.count(delimiter) + text.count("\n") > allowance.cells:
        allowance.take_cells(allowance.cells + 1, file)
    grid = Grid(stem(file), file, [], delimiter=delimiter, notes=[note] if note else [])
    _split(text, delimiter, grid)
    width = max(map(len, grid.rows), default=0)
    allowance.take_cells(width * len(grid.rows), file)
    for row in grid.rows:
        row += [""] * (width - len(row))
    return grid


def find_delimiter(text: str) -> str:
    """Commas may be decimal marks, so they are taken only if nothing else runs through the table."""
    lines = [line for line in _QUOTED.sub("q", text[:_SAMPLE]).split("\n") if line.strip()]
    lines = [line for line in lines if not line.startswith("#")] or lines
    lines = lines[:-1] or lines if len(text) > _SAMPLE else lines
    counts = {mark: Counter(line.strip(" ").count(mark) for line in lines) for mark in "\t;|,"}
    split = {mark: len(lines) - counts[mark][0] for mark in counts}
    even = {mark: len(counts[mark]) == 1 and split[mark] > 0 for mark in counts}
    other = max("\t;|", key=lambda mark: (split[mark], even[mark]))
    if even[","] and not even[other]:
        return ","
    return other if split[other] and 2 * split[other] >= split[","] else ","


def _split(text: str, delimiter: str, grid: Grid) -> None:
    # A quote that is never closed would swallow the rest of the file, so the end must be a row of its own.
    lines = io.StringIO(text.removesuffix("\n") + "\n\0")
    try:
        for cells in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
            row: list[Cell] = [cell.strip(_PADDING) for cell in cells]
            grid.rows.append(row)
    except csv.Error:
        raise grid.error("has a quote that is not closed, or a very long cell", len(grid.rows)) from None
    if (last := grid.rows.pop()) != ["\0"]:
        raise grid.error("has a quote that is not closed", len(grid.rows), len(last) - 1)
