"""Tells from its name what each sheet is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from app.formats.sheets import Grid
from app.formats.sheets.grid import stem
from app.formats.workbook.findings import Findings, Place, advice
from app.formats.workbook.layout import HISTORY, KINDS, SCENARIOS, SERIES, SETTINGS, Table, layout
from app.formats.workbook.names import folded, is_note
from app.formats.workbook.options import READING
from app.formats.workbook.sheet import filled_rows
from app.model.checks.wording import listed, shown


@dataclass
class Sorted:
    tables: dict[str, Grid] = field(default_factory=dict)
    series: list[Grid] = field(default_factory=list)
    history: dict[str, Grid] = field(default_factory=dict)
    """By folded name."""
    paths: list[Grid] = field(default_factory=list)
    """Each has one uncertain series, with a column for each path."""


def sort_grids(grids: Sequence[Grid], root: Table, found: Findings) -> Sorted:
    names = [SETTINGS, READING.name, *(table.name for table in root.descendants() if table.has_sheet)]
    known, sheets = {folded(name): name for name in names}, Sorted()
    seen: dict[str, Grid] = {}
    unknown = []
    for grid in grids:
        name = folded(grid.name)
        is_empty = next(filled_rows(grid), None) is None
        if is_note(grid.name) or (is_empty and grid.is_sheet):
            continue
        found.notes += [f"Sheet {shown(grid.name)}: {note}" for note in grid.notes]
        if (first := seen.setdefault(name, grid)) is not grid:
            found.fault(Place(grid), f"is given twice: {first.place()} and {grid.place()}")
        elif is_empty:  # as a failed export leaves it
            found.fault(Place(grid), "is an empty file; delete it, or give it at least its headers")
        elif name in known:
            sheets.tables[known[name]] = grid
        elif name.startswith(SERIES):
            sheets.series += [grid] if has_rows(grid) else []
        elif name.startswith(SCENARIOS) and any(
            table.has_series and table.covers_horizon for table in root.children
        ):
            sheets.paths.append(grid)
        elif name.startswith(HISTORY):
            sheets.history |= {name: grid} if has_rows(grid) else {}
        else:
            unknown.append(grid)
    for grid in unknown:
        _report(grid, names, sheets, found)
    return sheets


def without_prefix(grids: Sequence[Grid]) -> Sequence[Grid]:
    """A spreadsheet that saves its sheets as CSV files puts the workbook's name before each."""
    matches = (re.fullmatch(rf"(.+- ?){SETTINGS}", grid.name, re.IGNORECASE) for grid in grids)
    prefixes = [match[1] for match in matches if match]
    if len(prefixes) != 1 or any(folded(grid.name) == SETTINGS for grid in grids):
        return grids
    return [replace(grid, name=grid.name.removeprefix(prefixes[0])) for grid in grids]


def named_by_file(grids: Sequence[Grid]) -> list[Grid]:
    """Among CSV files, an export may be a workbook. Its first sheet then counts, under the file's name."""
    named: list[Grid] = []
    for file, group in groupby(grids, lambda grid: grid.file):
        own = list(group)
        filled = [grid for grid in own if grid.rows and not (grid.hidden or is_note(grid.name))]
        is_case = any(folded(grid.name) == SETTINGS for grid in own)
        if filled and not is_case and folded(stem(file)).startswith((SERIES, HISTORY, SCENARIOS)):
            notes = [f"of this file, only {shown(filled[0].name)} was read."] if filled[1:] else []
            own = [replace(filled[0], name=stem(file), notes=[*filled[0].notes, *notes])]
        named += own
    return named


def has_rows(grid: Grid) -> bool:
    """Besides a header."""
    rows = filled_rows(grid)
    return next(rows, None) is not None and next(rows, None) is not None


def _report(grid: Grid, names: list[str], sheets: Sorted, found: Findings) -> None:
    kinds = [
        kind
        for kind in KINDS
        if any(
            folded(each.name) == folded(grid.name) for each in layout(kind).descendants() if each.has_sheet
        )
    ]
    if kinds:
        if has_rows(grid):
            found.fault(Place(grid), f"is read only if the setting uncertainty is {listed(kinds, 'or')}")
    elif grid.hidden:
        found.note(grid, "left out, as it is hidden and no part of a case.")
    else:
        meant = found.closest(
            grid.name, [*(name for name in names if name not in sheets.tables), SERIES, HISTORY]
        )
        otherwise = "start its name with series or history if it holds those, or with # to keep it as a note"
        found.fault(Place(grid), f"unknown sheet; {advice(meant, otherwise)}")
        if meant in names:  # so that its rows are checked too
            sheets.tables[str(meant)] = grid
