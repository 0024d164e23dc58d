"""Lengths of steps, in seconds. From a day up, those named here follow the calendar."""

from datetime import tzinfo
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.formats.series.zones import clocks, instants
from app.model.arrays import Ints
from app.model.checks.wording import counted
from app.model.series_import import spoken

HOUR, DAY, WEEK = 3600, 86400, 604800
MONTH, QUARTER, YEAR = 2629800, 7889400, 31557600
LENGTHS = {"hour": HOUR, "day": DAY, "week": WEEK, "month": MONTH, "quarter": QUARTER, "year": YEAR}
MONTHS = {MONTH: 1, QUARTER: 3, YEAR: 12}
_DAYS = {DAY: (1, 1), WEEK: (7, 7), MONTH: (28, 31), QUARTER: (89, 92), YEAR: (365, 366)}


def length_named(name: str) -> int:
    return LENGTHS.get(name) or 60 * int(name.removesuffix("min"))


def name_of(length: int) -> str | None:
    names = {seconds: name for name, seconds in LENGTHS.items()}
    return names.get(length) or (None if length % 60 else f"{length // 60}min")


def in_words(length: int) -> str:
    return spoken(name) if (name := name_of(length)) else counted(length, "second")


def nominal(spans: Ints) -> Ints:
    """Takes a day of 23 hours for a day, February for a month, and so on."""
    lengths = spans.copy()
    for length, (fewest, most) in _DAYS.items():
        whole_days = np.abs((spans + DAY // 2) % DAY - DAY // 2) <= HOUR
        lengths[whole_days & (spans >= fewest * DAY - HOUR) & (spans <= most * DAY + HOUR)] = length
    return spans if len(spans) > 1 and (np.abs(spans - 28 * DAY) <= HOUR).all() else lengths


def on_clock(clock: Ints, length: int, count: Ints | int) -> Ints:
    """So many steps later on a clock that never changes."""
    if length not in MONTHS:
        return clock + length * count
    # Midnight on the first, written in UTC, may fall on the day before.
    month = (clock + 13 * HOUR).astype("datetime64[s]").astype("datetime64[M]")
    later = month + MONTHS[length] * np.asarray(count)
    within = clock - seconds_of(month)
    days_over = np.maximum(within // DAY - (seconds_of(later + 1) - seconds_of(later)) // DAY + 1, 0)
    return np.asarray(seconds_of(later) + within - days_over * DAY)


def advanced(starts: Ints, length: int, count: Ints | int, zone: tzinfo) -> Ints:
    """So many steps after these instants."""
    if length not in _DAYS:
        return starts + length * count
    clock = clocks(starts, zone)
    # Where the clocks skip midnight, that day alone starts at one.
    clock = np.where(instants(clock - HOUR, zone)[0] == starts, clock - HOUR, clock)
    return instants(on_clock(clock, length, count), zone)[0]


def seconds_of(moments: NDArray[Any]) -> Ints:
    return moments.astype("datetime64[s]").astype(np.int64)


def spacing(times: Ints) -> Ints:
    """The length of the step at each of some sorted times but the last. What is left over is a gap.

    Steps may change in length, as from hours to quarter-hours. Longer ones amid shorter ones are gaps.
    """
    spans = nominal(np.diff(times))
    kinds, counts = np.unique(spans, return_counts=True)
    usual = kinds[counts.argmax()]
    if usual % kinds[0] == 0 and 5 * counts[0] >= len(spans):
        usual = kinds[0]
    firsts = np.flatnonzero(np.append(True, np.diff(spans) != 0))
    runs, sizes = spans[firsts], np.diff(np.append(firsts, len(spans)))
    steady = np.where((sizes >= 3) | (runs == usual), runs, np.iinfo(np.int64).max)
    before, after = np.minimum.accumulate(steady), np.minimum.accumulate(steady[::-1])[::-1]
    lasts = sizes >= np.where((runs > usual) & (runs < 4 * usual), 12, 3)  # or every other row is missing
    is_step = (runs == usual) | (lasts & (runs <= np.maximum(before, after)))
    latest = np.maximum.accumulate(np.where(is_step, np.arange(len(runs)), is_step.argmax()))
    return np.repeat(runs[latest], sizes)
