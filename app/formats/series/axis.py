"""The steps of a table, one after another, with a step of its own for each that the file leaves out."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from app.formats.series.instants import Placed
from app.formats.series.lengths import DAY, HOUR, WEEK, advanced, in_words, nominal, seconds_of, spacing
from app.formats.series.readings import Readings
from app.formats.series.zones import clocks, moment
from app.model.arrays import Ints
from app.model.checks.wording import counted
from app.model.series_import import instant

_MOST_ABSENT = 20_000


@dataclass(frozen=True)
class Axis:
    edges: Ints
    """Seconds since 1970 at the start of each step, and at the end of the last."""
    length: int | None
    """None if the steps differ."""
    weeks_52: bool = False


def lay_out(placed: Placed, readings: Readings, zone: tzinfo, notes: list[str]) -> Axis:
    starts, first = np.unique(placed.starts, return_index=True)
    rows, weeks_52 = (
        placed.rows[first],
        readings.weeks_52 or (placed.ends is None and not readings.length and _has_52_weeks(starts)),
    )
    if placed.ends is None:
        lengths = _lengths(starts, readings, weeks_52, notes)
        ends = _ends(starts, lengths, zone, weeks_52)
    else:
        ends = placed.ends[first]
        differs = placed.ends != ends[np.searchsorted(starts, placed.starts)]
        readings.column.refuse(
            placed.rows[differs], "ends at another time than an earlier row that starts with it"
        )
        lengths = nominal(ends - starts)
    early = np.flatnonzero(ends[:-1] > starts[1:])
    if placed.ends is not None or readings.length:
        readings.column.refuse(rows[early + 1], "starts before the step before it has ended")
    ends[early], lengths[early] = starts[early + 1], np.diff(starts)[early]
    gaps = np.flatnonzero(ends[:-1] < starts[1:])
    counts = -((ends[gaps] - starts[gaps + 1]) // lengths[gaps])
    if counts.sum() > max(_MOST_ABSENT, 10 * len(starts)):
        widest = gaps[counts.argmax()]
        stray = rows[widest + 1] if 2 * (widest + 1) >= len(starts) else rows[widest]
        steps = f"{counted(int(counts.max()), 'step')} of {in_words(int(lengths[widest]))}"
        readings.column.refuse([stray], f"is {steps} away from the other times; check it")
    absent = [_within(ends[gap], starts[gap + 1], int(lengths[gap]), zone, weeks_52) for gap in gaps]
    if absent:
        count = counted(sum(map(len, absent)), "step")
        notes.append(f"The file has no row for {count}, the first at {instant(moment(absent[0][0], zone))}.")
    kinds = list(dict.fromkeys(lengths.tolist()))
    if len(kinds) > 1:
        change = instant(moment(starts[(lengths != kinds[0]).argmax()], zone))
        notes.append(f"The steps change from {in_words(kinds[0])} to {in_words(kinds[1])} at {change}.")
    edges = np.unique(np.concatenate([starts, ends[-1:], *absent]))
    spans = np.diff(edges)
    is_even = len(kinds) == 1 and (weeks_52 or ((spans == kinds[0]) | (nominal(spans) == kinds[0])).all())
    return Axis(edges, kinds[0] if is_even else None, weeks_52)


def _lengths(starts: Ints, readings: Readings, weeks_52: bool, notes: list[str]) -> Ints:
    if readings.length or weeks_52:
        return np.full(len(starts), readings.length or WEEK)
    if len(starts) == 1:
        length = DAY if readings.is_dates else HOUR
        notes.append(
            f"The only step was taken to be {in_words(length)} long; the option `step` changes that."
        )
        return np.array([length])
    lengths = spacing(starts)
    # Dates that are not weeks or months apart are single days, with days left out between them.
    if readings.is_dates and len(np.unique(np.diff(starts) // (DAY - HOUR))) > 1 and lengths.min() < WEEK:
        lengths[lengths < WEEK] = DAY
    return np.append(lengths, lengths[-1])


def _ends(starts: Ints, lengths: Ints, zone: tzinfo, weeks_52: bool) -> Ints:
    ends = starts.copy()
    for length in np.unique(lengths).tolist():
        ends[lengths == length] = advanced(starts[lengths == length], length, 1, zone)
    if weeks_52:
        left = _days_left_in_year(clocks(ends, zone))
        ends = ends + DAY * np.where(left < 7, left, 0)
    # Local days that are written in UTC move by an hour when the clocks change.
    near = (lengths[:-1] >= DAY) & (np.abs(ends[:-1] - starts[1:]) <= HOUR)
    ends[:-1][near] = starts[1:][near]
    return ends


def _within(start: int, end: int, length: int, zone: tzinfo, weeks_52: bool) -> Ints:
    """The starts of the steps in a gap."""
    if weeks_52:
        starts = [np.array([start])]
        while starts[-1][0] < end:
            starts.append(_ends(starts[-1], np.array([WEEK]), zone, True))
        found = np.concatenate(starts)
    else:
        count = (end - start) // length + 2
        found = advanced(np.full(count, start), length, np.arange(count), zone)
    return np.append(start, found[1:][found[1:] < end - (HOUR if length >= DAY else 0)])


def _has_52_weeks(starts: Ints) -> bool:
    """Weeks, of which the last of each year lasts until 1 January."""
    days = (np.diff(starts) + DAY // 2) // DAY
    longer = days != 7
    at_new_year = _days_left_in_year(starts[1:][longer]) >= 365
    return bool(0 < 2 * longer.sum() <= len(days) and np.isin(days, (7, 8, 9)).all() and at_new_year.all())


def _days_left_in_year(midnights: Ints) -> Ints:
    days = (midnights + 13 * HOUR) // DAY * DAY  # the local date, even if it is written in UTC
    return (seconds_of(days.astype("datetime64[s]").astype("datetime64[Y]") + 1) - days) // DAY
