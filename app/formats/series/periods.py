"""Numbered hours and periods of a day, which may have 23, 24 or 25 hours."""

from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from app.formats.series.columns import Column
from app.formats.series.days import numbers_of
from app.formats.series.lengths import DAY, HOUR, in_words, length_named
from app.formats.series.roles import TimeColumns
from app.formats.series.words import says_end, says_start
from app.formats.series.zones import instants
from app.formats.sheets import Numbers
from app.model.arrays import Bools, Ints
from app.model.series_import import SeriesOptions

_MINUTES = (60, 30, 15, 10, 5, 1)


class Numbered(NamedTuple):
    column: Column
    seconds: Ints
    """From midnight to the start, or to the end if that is how the rows are stamped."""
    length: int | None
    """None where the numbers are a time on the clock."""


def read_numbered(times: TimeColumns, options: SeriesOptions, notes: list[str]) -> Numbered:
    parts = times.parts
    column = parts.get("hour") or parts["period"]
    if column.role == "time" and (fractions := _fractions(column)) is not None:
        return Numbered(column, fractions, None)
    numbers = numbers_of(column)
    if "minute" in parts:
        minutes = numbers_of(parts["minute"])
        parts["minute"].refuse(np.flatnonzero(minutes > 60), "is not a minute of an hour")
        if numbers.min() == 1 and numbers.max() >= 24 and (minutes[numbers == 24] > 0).any():
            numbers = numbers - 1
        return Numbered(column, numbers * HOUR + minutes * 60, None)
    if "hour" in parts and numbers.max() >= 100 and (numbers % 100 < 60).all():
        return Numbered(column, numbers // 100 * HOUR + numbers % 100 * 60, None)
    first = _first_number(column, numbers, options, is_hour="hour" in parts)
    column.refuse(np.flatnonzero(numbers < first), "cannot be the end of a step of that day")
    length = HOUR if "hour" in parts else _length(column, int(numbers.max()) + 1 - first, options)
    seconds = (numbers - first) * length
    notes.append(f"In {column}, {first} is the first {in_words(length).removeprefix('1 ')} of the day.")
    if "hour" in parts and "period" in parts:
        within = numbers_of(parts["period"])
        if (count := int(within.max())) in (2, 4, 6, 12) and within.min() == 1:
            return Numbered(column, seconds + (within - 1) * (HOUR // count), HOUR // count)
        if count > 25:
            column, length = parts["period"], _length(parts["period"], count, options)
            seconds = (within - 1) * length
    return Numbered(column, seconds, length)


def _fractions(column: Column) -> Ints | None:
    """A spreadsheet's times of day, saved without their format."""
    numbers = Numbers.of(column.cells)
    try:
        shares = np.array([numbers.read(cell) for cell in column.cells], dtype=float)
    except ValueError:
        return None
    is_share = (shares >= 0).all() and (shares <= 1).all() and (shares % 1 > 0).any()
    return np.round(shares * 1440).astype(np.int64) * 60 if is_share else None


def _first_number(column: Column, numbers: Ints, options: SeriesOptions, is_hour: bool) -> int:
    if options.stamps == "end" or (is_hour and not options.stamps and says_end(column.label)):
        return 1
    if numbers.min() == 0:
        return 0
    if not is_hour or numbers.max() >= 24:
        return 1
    return 0 if options.stamps or says_start(column.label) else int(numbers.min() == 1)


def _length(column: Column, count: int, options: SeriesOptions) -> int:
    if options.step:
        return length_named(options.step)
    for minutes in _MINUTES:
        if count * minutes in (23 * 60, 24 * 60, 25 * 60):
            return minutes * 60
    message = f"counts periods up to {count}, which does not tell their length; set the option `step`"
    raise column.grid.error(message, column=column.columns[0])


def counted_from_midnight(numbered: Numbered, days: Ints, blank: Bools, zone: tzinfo) -> tuple[Bools, Bools]:
    """Which rows count the time elapsed on a day when the clocks change, and which lie beyond their day.

    The others follow the clock, skipping or repeating a number.
    """
    lengths = instants((days + 1) * DAY, zone)[0] - instants(days * DAY, zone)[0]
    ends = numbered.seconds + (numbered.length or 0)
    elapsed = np.zeros(len(days), dtype=bool)
    for day in np.unique(days[lengths != DAY]) if numbered.length else ():
        rows = days == day
        last, length = ends[rows & ~blank].max(initial=0), lengths[rows][0]
        _, counts = np.unique(ends[rows & ~blank], return_counts=True)
        repeats = len(counts) > 1 and counts.max() > counts.min()
        is_partial = last < min(length, DAY) and numbered.column.role == "period"
        elapsed[rows] = last == length or (is_partial and not repeats)
    beyond = ends > np.where(elapsed, lengths, DAY)
    advice = "; if the clocks went back that day, set the option `time_zone`"
    numbered.column.refuse(np.flatnonzero(beyond & ~blank), f"lies beyond the end of its day{advice}")
    return elapsed, beyond
