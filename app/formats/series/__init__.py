"""Time series, from files as people save them."""

from dataclasses import replace

from app.formats.series.anchor import NoTableError
from app.formats.series.changes import changed
from app.formats.series.columns import quoted, some
from app.formats.series.reading import read_record
from app.formats.series.table import SeriesTable
from app.formats.series.units import wanted_units
from app.formats.sheets import Grid, read_grids
from app.model.faults import Fault, InvalidInputError
from app.model.series_import import SeriesOptions

__all__ = ["SeriesTable", "read_series", "series_of_grid", "wanted_units"]


def read_series(data: bytes, file_name: str, options: SeriesOptions | None = None) -> SeriesTable:
    """Of a workbook or an archive: the table that the options name, or else the first that has series."""
    options = options or SeriesOptions()
    grids = read_grids(data, file_name, encoding=options.encoding)
    if options.sheet:
        return series_of_grid(_named(grids, options.sheet), options)
    filled = [grid for grid in grids if grid.rows]
    errors = []
    for grid in [grid for grid in filled if not grid.hidden] or filled:
        if others := [quoted(other.name) for other in filled if other is not grid]:
            note = f"Only {grid.place()} was read. The option `sheet` chooses another: {some(others, 12)}."
            grid = replace(grid, notes=[note, *grid.notes])
        try:
            return series_of_grid(grid, options)
        except NoTableError as error:
            errors += error.faults
    raise InvalidInputError(errors or [Grid("", file_name, []).fault("is empty")])


def series_of_grid(grid: Grid, options: SeriesOptions | None = None) -> SeriesTable:
    options = options or SeriesOptions()
    return SeriesTable(changed(read_record(grid, options), options), options)


def _named(grids: list[Grid], name: str) -> Grid:
    for grid in grids:
        if name.casefold() in (grid.name.casefold(), grid.file.casefold()):
            return grid
    message = f"there is no sheet {quoted(name)}; choose from {some([quoted(it.name) for it in grids], 20)}"
    raise InvalidInputError([Fault(path="sheet", message=message)])
