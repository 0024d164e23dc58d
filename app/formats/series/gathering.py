"""Puts each value at its step and its series."""

import numpy as np

from app.formats.series.columns import refuse
from app.formats.series.instants import Placed
from app.formats.series.readings import Readings
from app.model.arrays import Floats, Ints
from app.model.checks.wording import counted
from app.model.series_import import SeriesOptions


def gathered(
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
    advice = (
        ""
        if options.time_zone or readings.is_dates
        else "; if the clocks went back then, set the option `time_zone`"
    )
    column = readings.column
    clashes = np.flatnonzero((~np.isnan(values) & (table[places] != values)).any(axis=1))
    earlier = first[np.searchsorted(taken, places[clashes])]
    refuse(
        [
            column.fault(row, f"gives the same time as {column.place(other)}, with other values{advice}")
            for row, other in zip(placed.rows[clashes].tolist(), placed.rows[earlier].tolist(), strict=True)
        ]
    )
    filled = places[~np.isnan(values).all(axis=1)]
    if again := len(filled) - len(np.unique(filled)):
        notes.append(
            f"{counted(again, 'row')} gave a time again, with no other value, and counted once{advice}."
        )
    return table.reshape(len(edges) - 1, -1)
