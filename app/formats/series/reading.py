"""From a grid to series as the file gives them."""

from datetime import UTC, tzinfo
from typing import Literal

import numpy as np

from app.formats.series.axis import lay_out
from app.formats.series.clock_notes import add_clock_notes
from app.formats.series.columns import some
from app.formats.series.frame import find_frame
from app.formats.series.gathering import gathered
from app.formats.series.instants import place
from app.formats.series.keys import codes_of, find_keys, is_units, naming_key
from app.formats.series.matrix import unfolded
from app.formats.series.names import named_series
from app.formats.series.readings import Readings, read_times
from app.formats.series.record import Record
from app.formats.series.roles import TimeColumns, time_columns
from app.formats.series.selection import sorted_out
from app.formats.series.values import read_values
from app.formats.series.zones import zone_in, zone_named
from app.formats.sheets import Grid
from app.formats.sheets.limits import MOST_CELLS
from app.model.series_import import SeriesOptions


def read_record(grid: Grid, options: SeriesOptions) -> Record:
    notes = list(grid.notes)
    frame = find_frame(grid, options.header_row, notes)
    times = time_columns(frame)
    if matrix := unfolded(frame, times, options.step, notes):
        frame, times = matrix, time_columns(matrix)
    add_clock_notes(frame, times)
    zone = _zone(times, options)
    numeric, labels = sorted_out(frame, times, options.columns)
    values = read_values(numeric, frame.titles, options, notes)
    readings = read_times(times, zone, options, np.asarray(np.isnan(values).all(axis=1)), notes)
    notes.insert(len(grid.notes), _about_times(times, readings, zone, options))
    keys = find_keys(readings.clock, labels, numeric) or naming_key(labels, numeric)
    kept = [
        c for c in numeric if c not in keys and not (keys and c.cells.count("") == len(c.cells))
    ] or numeric
    taken = {*times.read, *kept, *keys}
    values = values[:, [column in taken and column not in keys for column in numeric]]
    codes, key_names = codes_of(keys) if keys else (np.zeros(len(values), dtype=np.int64), [""])
    if "" in key_names and keys:
        keys[0].refuse(np.flatnonzero(codes == key_names.index("")), "does not name the series of its row")
    placed = place(readings, codes, values, zone, notes)
    axis = lay_out(placed, readings, zone, notes)
    if len(axis.edges) * len(key_names) * len(kept) > MOST_CELLS:
        raise frame.grid.error(f"would make more than the limit of {MOST_CELLS:,} values")
    series = named_series(frame, kept, keys, key_names, codes, notes)
    if aside := [c for c in frame.columns if c not in taken and not is_units(c)]:
        notes.append(f"Not read as series: {some(aside)}.")
    table = gathered(placed, axis.edges, codes, values, readings, options, notes)
    layout: Literal["wide", "long", "matrix"] = "matrix" if matrix else "long" if keys else "wide"
    given = np.unique(placed.starts) if placed.ends is None and not readings.length else None
    return Record(grid.place(), layout, zone, axis, series, table, notes, given)


def _zone(times: TimeColumns, options: SeriesOptions) -> tzinfo:
    given = zone_named(options.time_zone) if options.time_zone else None
    return zone_in(_headers(times), given) or given or UTC


def _headers(times: TimeColumns) -> str:
    return " ".join(f"{column.label} {column.unit_note}" for column in times.read[:2])


def _about_times(times: TimeColumns, readings: Readings, zone: tzinfo, options: SeriesOptions) -> str:
    if not np.isnan(readings.offsets).any():
        clock = "with their own offsets"
    elif zone is UTC and not options.time_zone and not zone_in(_headers(times), None):
        clock = "and were taken as UTC; if they are local times, set the option `time_zone`"
    else:
        is_given = options.time_zone and zone == zone_named(options.time_zone)
        clock = f"on the clock of {zone}" + ("" if is_given else ", as the file says")
    return f"The times are in {some(times.read)}, {clock}."
