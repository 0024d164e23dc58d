"""Sheets such as `scenarios inflow`, which give one uncertain series with a column for each path."""

from collections.abc import Sequence
from dataclasses import replace

from app.formats.series.words import TOTAL, is_total
from app.formats.sheets import Grid
from app.formats.workbook.entries import Entry
from app.formats.workbook.findings import UNREAD, Place, advice
from app.formats.workbook.layout import SCENARIOS, SERIES
from app.formats.workbook.names import folded, is_note
from app.formats.workbook.options import Options
from app.formats.workbook.series_sheets import SeriesReader
from app.formats.workbook.sheet import Sheet, data_rows
from app.model.checks.wording import shown


def add_paths(root: Entry, grids: Sequence[Grid], reader: SeriesReader, options: Options) -> None:
    table = next((table for table in root.table.children if table.has_series), None)
    if not (table and grids) or root.get(table.path) is UNREAD:
        return
    found, paths = reader.found, root.children.get(table, {})
    are_listed, is_whole = bool(paths), True
    for grid in grids:
        read = None
        if series := _series_of(grid, reader):
            converter = replace(reader.converter, paths_of=series)
            read = replace(reader, converter=converter).of_grid(grid, options.of(grid))
            found.read_as(grid, f"{SCENARIOS} {series}", data_rows(grid), read or ())
        is_whole &= read is not None
        for name, (values, place) in (read or {}).items():
            if name not in paths and (is_note(name) or TOTAL.fullmatch(name)):
                found.note(grid, f"{shown(name)} was taken for no path, and left out.")
                continue
            if name not in paths and not are_listed and is_total(name):
                found.note(grid, f"{shown(name)} was read as a path; if it is none, start its name with #.")
            if are_listed and name not in paths:
                found.fault(place.header, f"there is no path called {shown(name)} among the other scenarios")
                continue
            path = paths.setdefault(name, Entry(table, Sheet(grid), [0], {"name": name}))
            if path.series.setdefault((SERIES,), {}).setdefault(series, place) is not place:
                found.fault(place.header, f"this path has values for {shown(series)} already")
            path.put((SERIES, series), values)
        are_listed = bool(paths)
    if paths:
        root.children[table] = paths
    root.put(table.path, [path.data for path in paths.values()] if is_whole else UNREAD)


def _series_of(grid: Grid, reader: SeriesReader) -> str:
    """Empty if the sheet's name does not tell."""
    rest, used = folded(grid.name).removeprefix(SCENARIOS), reader.converter.used.names
    if len(alike := [name for name in used if folded(name) == rest]) == 1:
        return alike[0]
    hint = advice(reader.found.closest(rest, used), "a field must name it")
    reader.found.fault(Place(grid), f"its name must end in that of a series; {hint}")
    return ""
