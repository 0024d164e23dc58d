"""What spreadsheets and loggers do to times, which would pass for uneven steps."""

from datetime import date

import numpy as np

from app.formats.series.columns import Column
from app.model.arrays import Ints

_GRID, _MOST_DRIFT = 300, 60


def without_drift(clock: Ints, notes: list[str]) -> Ints:
    """A time that is filled down drifts to 00:59:59, and a logger stamps a few seconds late."""
    times = np.unique(clock)
    near = (times + _GRID // 2) // _GRID * _GRID
    drift, spans = times - near, np.diff(near)
    if len(times) < 4 or not np.ptp(drift) or not spans.min() or (spans % spans.min()).any():
        return clock
    if (most := np.abs(drift).max()) > min(_MOST_DRIFT, spans.min() / 15):
        return clock
    notes.append(f"Times that are up to {most} s off their even steps were moved onto them.")
    return near[np.searchsorted(times, clock)]


def check_not_swapped(column: Column, years: Ints, months: Ints, days: Ints) -> None:
    """A spreadsheet that expects the month first makes 1 February of 02/01, and leaves 13/01 as text."""
    made = np.array([isinstance(cell, date) for cell in column.cells])
    if made.all() or not made.any() or days[made].max() > 12 or days[~made].min() <= 12:
        return
    as_read = (years * 12 + months) * 31 + days
    swapped = np.where(made, (years * 12 + days) * 31 + months, as_read)
    if np.abs(np.diff(swapped)).sum() < np.abs(np.diff(as_read)).sum():
        column.refuse(
            np.flatnonzero(swapped != as_read)[:1],
            "seems to have day and month exchanged, as the spreadsheet left all days past the 12th as text; "
            "give the file that it was made from",
        )
