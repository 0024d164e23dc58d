"""From readings of a local clock, with its skipped and repeated hour, to instants."""

from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from app.formats.series.lengths import DAY, HOUR, on_clock, spacing
from app.formats.series.readings import Readings
from app.formats.series.zones import instants
from app.model.arrays import Bools, Floats, Ints
from app.model.checks.wording import counted


class Placed(NamedTuple):
    rows: Ints
    """Those that name a real time."""
    starts: Ints
    ends: Ints | None


def place(readings: Readings, keys: Ints, values: Floats, zone: tzinfo, notes: list[str]) -> Placed:
    """`keys` tell the series of a long table apart, as each goes through a repeated hour by itself."""
    starts, skipped, late = _localised(readings, readings.clock, keys, zone)
    ends = None
    if readings.are_ends:
        lengths = _lengths_before(readings)
        earlier = readings.clock.copy()
        for length in np.unique(lengths).tolist():
            earlier[lengths == length] = on_clock(earlier[lengths == length], length, -1)
        # Some publishers write the clock at the end of the step, and others an hour after that at its start.
        by_end = starts - lengths, skipped, late
        by_start = _localised(readings, earlier, keys, zone)
        is_by_end = lengths.max() < DAY and _trouble(*by_end[:2], keys) < _trouble(*by_start[:2], keys)
        starts, skipped, late = by_end if is_by_end else by_start
        if len(np.unique(lengths)) > 1 and lengths.max() < DAY:
            ends = starts + lengths
    elif readings.until is not None:
        ends = _ends(readings, starts, zone)
    skipped &= readings.real & (not readings.is_dates)
    _check_skipped(readings, skipped, keys, values, zone)
    if skipped.any():
        count = counted(len({readings.column.rows[row] for row in np.flatnonzero(skipped).tolist()}), "row")
        notes.append(f"In {count}, a time that the clocks skipped was left out, being empty or a copy.")
    if late.any():
        nights = counted(len(np.unique(readings.clock[late] // DAY)), "night")
        notes.append(f"The clocks went back on {nights}; the repeated times were taken in the file's order.")
    rows = np.flatnonzero(readings.real & ~skipped)
    if not len(rows):
        readings.column.refuse([0], f"is not a real time in {zone}")
    if ends is not None:
        readings.column.refuse(rows[ends[rows] <= starts[rows]], "does not start before it ends")
    return Placed(rows, starts[rows], None if ends is None else ends[rows])


def _localised(readings: Readings, clock: Ints, keys: Ints, zone: tzinfo) -> tuple[Ints, Bools, Bools]:
    """The instants, which of them the clock skipped, and which are in the second of two like hours."""
    first, second = instants(clock, zone)
    given = ~np.isnan(readings.offsets)
    late = np.zeros(len(clock), dtype=bool)
    twice = np.flatnonzero((second > first) & ~given & readings.real & (not readings.is_dates))
    moves = np.diff(clock)
    seen: dict[tuple[int, int], int] = {}
    for row in twice[::-1] if (moves < 0).sum() > (moves > 0).sum() else twice:
        # Once the clock has gone back, it shows a time no later than one that it has shown.
        night = int(keys[row]), int(clock[row]) // DAY
        late[row] = readings.repeated[row] or clock[row] <= seen.get(night, clock[row] - 1)
        seen[night] = max(clock[row], seen.get(night, clock[row]))
    marked = twice[readings.repeated[twice]]
    if len(marked):
        late[twice] = readings.repeated[twice]
    stated = clock - np.nan_to_num(readings.offsets).astype(np.int64)
    return np.where(given, stated, np.where(late, second, first)), (second < first) & ~given, late


def _lengths_before(readings: Readings) -> Ints:
    clock = readings.clock - np.nan_to_num(readings.offsets).astype(np.int64)
    times, time_of = np.unique(clock, return_inverse=True)
    if readings.length or len(times) == 1:
        return np.full(len(clock), readings.length or (DAY if readings.is_dates else HOUR))
    lengths = spacing(times)
    return np.append(lengths[0], lengths)[time_of]


def _trouble(starts: Ints, skipped: Bools, keys: Ints) -> int:
    return int(skipped.sum()) + len(starts) - len(np.unique(starts * (keys.max() + 1) + keys))


def _ends(readings: Readings, starts: Ints, zone: tzinfo) -> Ints:
    assert readings.until is not None
    assert readings.until_offsets is not None
    # The clock may have changed in between: the end is the first instant after the start that fits.
    first, second = instants(readings.until, zone)
    by_zone = np.where(first > starts, first, second)
    own = np.where(np.isnan(readings.until_offsets), readings.offsets, readings.until_offsets)
    stated = readings.until - np.nan_to_num(own).astype(np.int64)
    local = instants(readings.clock, zone)
    is_zones = np.isnan(readings.until_offsets) & ((starts == local[0]) | (starts == local[1]))
    ends = np.where(np.isnan(own) | is_zones, by_zone, stated)
    # The first 02:00 to 03:00 ends when the clock is about to show 03:00, and goes back instead.
    before = instants(readings.until - 1, zone)[0] + 1
    return np.where(is_zones & (before > starts) & (before < ends), before, ends)


def _check_skipped(readings: Readings, skipped: Bools, keys: Ints, values: Floats, zone: tzinfo) -> None:
    """Some publishers keep a row for the skipped hour, empty or copied from the hour beside it."""
    filled = np.flatnonzero(skipped & ~np.isnan(values).all(axis=1))
    beside = (
        np.isin(readings.clock, [readings.clock[filled] + HOUR, readings.clock[filled] - HOUR]) & ~skipped
    )
    known = {(keys[row], readings.clock[row], values[row].tobytes()) for row in np.flatnonzero(beside)}
    wrong = [
        row
        for row in filled.tolist()
        if all(
            (keys[row], readings.clock[row] + at, values[row].tobytes()) not in known for at in (HOUR, -HOUR)
        )
    ]
    readings.column.refuse(
        wrong,
        f"is a time that the clocks skipped in {zone}; "
        "if the file keeps one time all year, set the option `time_zone` to its offset, such as UTC+1",
    )
