"""From a grid to series as the file gives them."""

from collections import Counter
from dataclasses import replace
from datetime import UTC, tzinfo
from typing import Literal

import numpy as np

from app.formats.series.anchor import NoTableError
from app.formats.series.axis import lay_out
from app.formats.series.columns import Column, quoted, refuse, some
from app.formats.series.frame import Frame, find_frame
from app.formats.series.instants import Placed, place
from app.formats.series.keys import codes_of, find_keys, is_units, units_by_key
from app.formats.series.matrix import unfolded
from app.formats.series.names import headings_of
from app.formats.series.readings import Readings, read_times
from app.formats.series.record import Record, Series
from app.formats.series.roles import TimeColumns, is_values, time_columns
from app.formats.series.units import split_unit, unit_in_titles
from app.formats.series.values import read_values
from app.formats.series.words import role_of
from app.formats.series.zones import zone_in, zone_named
from app.formats.sheets import Grid
from app.formats.sheets.limits import MOST_CELLS
from app.model.arrays import Floats, Ints
from app.model.checks.wording import counted, printable
from app.model.series_import import SeriesOptions

_NO_NAME = ("value", "values", "wert", "valor", "valeur", "verdi")


def read_record(grid: Grid, options: SeriesOptions) -> Record:
    notes = list(grid.notes)
    frame = find_frame(grid, options.header_row, notes)
    times = time_columns(frame)
    if matrix := unfolded(frame, times, options.step, notes):
        frame, times = matrix, time_columns(matrix)
    zone = _zone(times, options)
    numeric, labels = _sorted_out(frame, times)
    values = read_values(numeric, options, notes)
    readings = read_times(times, zone, options, np.isnan(values).all(axis=1), notes)
    notes.insert(len(grid.notes), _about_times(times, readings, zone, options))
    keys = find_keys(readings.clock, labels, numeric) or _naming(labels, numeric)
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
    series = _series(frame, kept, keys, key_names, codes, notes)
    if aside := [c for c in frame.columns if c not in taken and not is_units(c)]:
        notes.append(f"Not read as series: {some(aside)}.")
    table = _gathered(placed, axis.edges, codes, values, readings, options, notes)
    layout: Literal["wide", "long", "matrix"] = "matrix" if matrix else "long" if keys else "wide"
    given = np.unique(placed.starts) if placed.ends is None and not readings.length else None
    return Record(grid.place(), layout, zone, axis, series, table, notes, given)


def _zone(times: TimeColumns, options: SeriesOptions) -> tzinfo:
    given = zone_named(options.time_zone) if options.time_zone else None
    headers = " ".join(f"{column.label} {column.unit_note}" for column in times.read[:2])
    return zone_in(headers, given) or given or UTC


def _about_times(times: TimeColumns, readings: Readings, zone: tzinfo, options: SeriesOptions) -> str:
    if not np.isnan(readings.offsets).any():
        clock = "with their own offsets"
    elif zone is UTC and not options.time_zone and not zone_in(" ".join(c.label for c in times.read), None):
        clock = "and were taken as UTC; if they are local times, set the option `time_zone`"
    else:
        is_given = options.time_zone and zone == zone_named(options.time_zone)
        clock = f"on the clock of {zone}" + ("" if is_given else ", as the header says")
    return f"The times are in {some(times.read)}, {clock}."


def _sorted_out(frame: Frame, times: TimeColumns) -> tuple[list[Column], list[Column]]:
    """The columns of values, and those of text or identifiers."""
    others = [column for column in frame.columns if column not in times.used]
    numeric = [c for c in others if is_values(c) and not _is_identifier(c, frame)]
    numeric = numeric or [column for column in others if is_values(column)]
    if 2 * sum(bool(column.unit_note) for column in numeric) > len(numeric):
        # Spacers, and workings to the left of the table, have nothing in its row of units.
        numeric = [c for c in numeric if c.unit_note or (c.sample and c.columns[0] > frame.anchor.columns[0])]
    if not numeric:
        wordy = [column for column in others if column.sample]
        if not wordy:
            raise NoTableError([frame.grid.fault("has times, but no column of numbers")])
        cell = wordy[-1].cells.index(wordy[-1].sample[0])
        raise NoTableError([wordy[-1].fault(cell, "is not a number, and no other column has numbers")])
    last = numeric[-1]
    if frame.grid.delimiter and any(frame.anchor.headers) and len(numeric) > 1 and not any(last.headers):
        advice = "; a number with a comma in it needs quotes" if frame.grid.delimiter == "," else ""
        last.refuse([last.cells.index(last.sample[0])], f"is beyond the last column of the header{advice}")
    chosen = set(numeric)
    return numeric, [column for column in others if column not in chosen]


def _is_identifier(column: Column, frame: Frame) -> bool:
    """A row number, or a code that is written in digits."""
    is_before = column.columns[0] < frame.anchor.columns[0]
    if column.role == "counter" or (is_before and (column.role == "key" or column.label in ("", "#"))):
        numbers = column.wholes
        if numbers[0] is not None and numbers == list(range(numbers[0], numbers[0] + len(numbers))):
            return True
    if column.role not in ("key", "flag") or not column.sample or None in column.wholes:
        return False
    if column.role == "flag":
        return "dst" in column.label.lower()
    return is_before or len(set(frame.anchor.cells)) < 0.7 * len(column.cells) > len(set(column.cells)) * 2


def _naming(labels: list[Column], numeric: list[Column]) -> list[Column]:
    """A column that names the series although no time is repeated."""
    fewest = 1 if len(numeric) == 1 and split_unit(numeric[0].label)[0].lower() in _NO_NAME else 2
    named = [column for column in labels if column.role == "key" and "" not in column.cells]
    return [column for column in named if fewest <= len(set(column.cells)) <= (len(column.cells) + 1) / 2][:1]


def _series(
    frame: Frame, columns: list[Column], keys: list[Column], names: list[str], codes: Ints, notes: list[str]
) -> list[Series]:
    headings = headings_of(columns, role_of(frame.anchor.label) is not None)
    unit_column = next((column for column in frame.columns if is_units(column)), None)
    by_key = units_by_key(unit_column, codes) if unit_column else {}
    series = []
    for code, key in enumerate(names):
        for column, (text, unit) in zip(columns, headings, strict=True):
            heading = text if not keys else key if len(columns) == 1 else f"{key} {text}"
            source = (
                f"{column.where}, for {quoted(key)} in {some([k.where for k in keys])}"
                if keys
                else column.where
            )
            unit = unit or by_key.get(code) or split_unit(key)[1]
            series.append(Series(printable(split_unit(heading)[0], 190), heading, source, unit))
    if not any(it.unit for it in series) and (unit := unit_in_titles(frame.titles, len(columns))):
        notes.append(f"The unit {unit.name} was taken from the text above the table.")
        series = [replace(it, unit=unit) for it in series]
    counts = Counter(it.name for it in series)
    series = [it if counts[it.name] == 1 else replace(it, name=printable(it.heading, 190)) for it in series]
    for name, count in Counter(it.name for it in series).most_common(1):
        if count > 1:
            raise frame.grid.error(f"has {count} series called {quoted(name)}")
    return series


def _gathered(
    placed: Placed,
    edges: Ints,
    codes: Ints,
    values: Floats,
    readings: Readings,
    options: SeriesOptions,
    notes: list[str],
) -> Floats:
    """By step and series. A time may come twice only if its values agree."""
    count = int(codes.max()) + 1
    places = np.searchsorted(edges, placed.starts) * count + codes[placed.rows]
    values = values[placed.rows]
    table = np.full(((len(edges) - 1) * count, values.shape[1]), np.nan)
    rows, columns = (index[::-1] for index in np.nonzero(~np.isnan(values)))
    table[places[rows], columns] = values[rows, columns]
    taken, first = np.unique(places, return_index=True)
    advice = "" if options.time_zone else "; if the clocks went back then, set the option `time_zone`"
    column = readings.column
    refuse(
        [
            column.fault(
                placed.rows[row],
                f"gives the same time as {column.place(placed.rows[first[np.searchsorted(taken, places[row])]])}, "
                f"with other values{advice}",
            )
            for row in np.flatnonzero((~np.isnan(values) & (table[places] != values)).any(axis=1))[:1000]
        ]
    )
    filled = places[~np.isnan(values).all(axis=1)]
    if again := len(filled) - len(np.unique(filled)):
        notes.append(f"{counted(again, 'row')} gave a time again, with no other value, and counted once.")
    return table.reshape(len(edges) - 1, -1)
