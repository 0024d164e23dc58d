"""Moves values onto other steps so that their integral stays the same, and fills gaps."""

from datetime import tzinfo

import numpy as np

from app.formats.series.lengths import DAY, MONTHS, WEEK, advanced, seconds_of
from app.formats.series.zones import clocks, instants
from app.model.arrays import Floats, Ints

_FIRST_MONDAY = 4 * DAY


def resampled(values: Floats, edges: Ints, new_edges: Ints, is_amount: bool) -> Floats:
    """Means, or sums of amounts. A step that any missing value or uncovered time touches is NaN."""
    source, seconds, firsts = _pieces(edges, new_edges)
    pieces = np.append(values, np.nan)[source]
    if is_amount:
        return np.add.reduceat(pieces * (seconds / np.append(np.diff(edges), 1)[source]), firsts)
    means = np.add.reduceat(pieces * seconds, firsts) / np.diff(new_edges)
    # Rounding must not take the mean of equal values off them.
    return np.clip(means, np.minimum.reduceat(pieces, firsts), np.maximum.reduceat(pieces, firsts))


def by_block(values: Floats, ranking: Floats, edges: Ints, start: int, end: int, shares: Floats) -> Floats:
    """The means of a step's blocks, the first of which has the times when the ranking is highest."""
    first, last = np.searchsorted(edges, start, "right") - 1, np.searchsorted(edges, end)
    seconds = np.diff(np.clip(edges[first : last + 1], start, end))
    order = np.argsort(-ranking[first:last], kind="stable")
    within = values[first:last][order]
    elapsed, integral = (np.append(0, np.cumsum(it)) for it in (seconds[order], seconds[order] * within))
    limits = np.append(0, np.cumsum(shares)) / shares.sum() * (end - start)
    means: Floats = np.diff(np.interp(limits, elapsed, integral)) / np.diff(limits)
    return means.clip(within.min(), within.max())


def _pieces(edges: Ints, new_edges: Ints) -> tuple[Ints, Ints, Ints]:
    """Cuts time at both sets of edges: each piece's old step (or -1) and length, and each step's first."""
    cuts = np.union1d(edges[(edges > new_edges[0]) & (edges < new_edges[-1])], new_edges)
    source = np.searchsorted(edges, cuts[:-1], "right") - 1
    return np.where(source < len(edges) - 1, source, -1), np.diff(cuts), np.searchsorted(cuts, new_edges[:-1])


def regular_edges(start: int, end: int, length: int, zone: tzinfo) -> Ints:
    """Steps that cover a time, counted from midnight, Monday or the first on the zone's calendar."""
    clock = clocks(np.array([start]), zone)
    if length in MONTHS:
        month = clock.astype("datetime64[s]").astype("datetime64[M]")
        origin = seconds_of(month - month.astype(np.int64) % MONTHS[length])
    else:
        origin = clock - ((clock - _FIRST_MONDAY) % WEEK if length == WEEK else clock % DAY)
    first = instants(origin, zone)[0]
    count = (end - int(first[0])) // length + 3
    edges = advanced(np.repeat(first, count), length, np.arange(count), zone)
    return edges[np.searchsorted(edges, start, "right") - 1 : np.searchsorted(edges, end) + 1]


def filled(values: Floats, edges: Ints, rule: str, is_amount: bool) -> Floats:
    """Amounts are filled by their rate, as steps may differ in length."""
    known = ~np.isnan(values)
    if rule == "zero" or not known.any():
        return np.where(known | (rule != "zero"), values, 0.0)
    seconds = np.diff(edges)
    weights = seconds / seconds.min() if is_amount else np.ones(len(values))
    rates = values / weights
    if rule == "previous":
        guesses = rates[np.maximum.accumulate(np.where(known, np.arange(len(values)), 0))]
    else:
        middles = edges[:-1] + seconds / 2
        guesses = np.interp(middles, middles[known], rates[known])
    return np.where(known, values, guesses * weights)
