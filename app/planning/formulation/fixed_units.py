"""The columns and rows of units whose commitment is given: none where a unit is off, and few where it is on.

An *entry* is a unit at a moment when it is on. Its output is a base plus a column for each piece of its
curve. Its reserve is simply the room left above that, unless the ramp up may be the tighter limit.
"""

import numpy as np
from scipy import sparse

from app.model.arrays import Bools, Floats, Ints
from app.planning.formulation.assets.commitment.limits import fits
from app.planning.formulation.fleet import Fleet
from app.planning.formulation.linear import ranges
from app.planning.numerics.program import LinearProgram


class FixedUnits:
    def __init__(self, fleet: Fleet, on: Bools, levels: Ints, given: Bools, holds_reserve: Bools) -> None:
        """Units that are not `given` are left out. The other arrays are by unit and moment."""
        self.fleet, self.on = fleet, on & given[:, np.newaxis]
        self.unit, self.moment = entries = np.nonzero(self.on)
        ceiling, top, base = _limits(fleet, self.on)
        if (is_fixed := levels > 0).any():
            fixed = np.take_along_axis(fleet.level_mw, levels, axis=1)
            base = np.where(is_fixed, np.where(fits(base, fixed), fixed, base), base)
            top, ceiling = (np.where(is_fixed, np.minimum(limit, fixed), limit) for limit in (top, ceiling))
        self.is_possible = bool(fits(base, top)[entries].all() and _may_stop_at_once(fleet, on)[given].all())
        self.base = base[entries]
        self.span, self.room = (np.maximum(limit[entries] - self.base, 0) for limit in (top, ceiling))

        number = np.full(on.shape, -1)
        number[entries] = np.arange(len(self.unit))
        previous = fleet.moments.previous[self.moment]
        self.before = np.where(previous >= 0, number[self.unit, previous], -1)
        lifted = self.base - fleet.low[entries]
        drift = lifted - lifted[self.before]
        is_tied = (self.before >= 0) & ~is_fixed[entries]
        self.rise = np.where(is_tied, fleet.rise[entries] - drift, np.inf)
        self.fall = np.where(is_tied, fleet.fall[entries] + drift, np.inf)
        self.holds = holds_reserve[entries]
        self.ramped = self.holds & (self.rise < self.room)

        entry, width, cost = self._pieces()
        own = np.flatnonzero(self.ramped)
        shape = len(self.unit), len(entry) + len(own)
        self.output = _ones(entry, np.arange(len(entry)), shape)
        own_reserve = _ones(own, len(entry) + np.arange(len(own)), shape)
        spare = self.holds & ~self.ramped
        self.reserve = own_reserve - _ones(entry[spare[entry]], np.flatnonzero(spare[entry]), shape)
        self.base_reserve = np.where(spare, self.room, 0.0)
        self.program = LinearProgram(
            np.append(cost, np.zeros(len(own))),
            np.zeros(shape[1]),
            np.append(width, self.room[own]),
            *self._rows(self.output + own_reserve),
        )

    def table(self, by_entry: Floats) -> Floats:
        """By unit and moment."""
        table = np.zeros(self.on.shape)
        table[self.unit, self.moment] = by_entry
        return table

    def _pieces(self) -> tuple[Ints, Floats, Floats]:
        """By column: its entry, its width and its expected cost."""
        fleet, pieces, moments = self.fleet, self.fleet.pieces, self.fleet.moments
        is_ahead = moments.is_ahead[self.moment]
        first = np.where(is_ahead, pieces.first[-1], pieces.first[self.unit])
        piece, entry = ranges(first, np.where(is_ahead, 1, np.diff(pieces.first)[self.unit]))
        base, top = self.base[entry], (self.base + self.span)[entry]
        width = np.minimum(pieces.high[piece], top) - np.maximum(pieces.low[piece], base)
        real = width > 1e-12 * top
        piece, entry = piece[real], entry[real]
        weight = np.where(moments.is_ahead, 0.0, moments.probability * moments.hours * moments.discount)
        price = pieces.slope[piece] + fleet.running[self.unit, self.moment][entry]
        return entry, width[real], price * weight[self.moment[entry]]

    def _rows(self, ready: sparse.csr_array) -> tuple[sparse.csr_array, Floats, Floats]:
        """`ready` is output plus the reserve that has a column."""
        rises = (self.rise < self.span) & ~self.ramped
        falls = self.fall < self.span[self.before]
        moves, own = np.flatnonzero(rises | falls), np.flatnonzero(self.ramped)
        output = self.output
        matrix = sparse.vstack(
            [output[moves] - output[self.before[moves]], ready[own] - output[self.before[own]], ready[own]],
            format="csr",
        )
        lower = np.append(np.where(falls, -self.fall, -np.inf)[moves], np.full(2 * len(own), -np.inf))
        upper = np.concatenate([np.where(rises, self.rise, np.inf)[moves], self.rise[own], self.room[own]])
        return matrix, lower, upper


def _limits(fleet: Fleet, on: Bools) -> tuple[Floats, Floats, Floats]:
    """By unit and moment: the most output plus reserve, and the most and the least output."""
    previous, low = fleet.moments.previous, fleet.low
    was_on = fleet.on_before(on)
    known = np.where(previous < 0, fleet.initial_above[:, np.newaxis], 0.0)
    ceiling = np.minimum(fleet.high, np.where(was_on, np.inf, fleet.startup))
    ceiling = np.minimum(ceiling, np.where(was_on & (previous >= 0), np.inf, low + known + fleet.rise))
    unit, stop = np.nonzero(was_on & ~on & (previous >= 0))
    last = unit, previous[stop]
    np.minimum.at(ceiling, last, fleet.shutdown[unit, stop])
    top = ceiling.copy()
    np.minimum.at(top, last, low[last] + fleet.fall[unit, stop])
    return ceiling, top, low + np.maximum(known - fleet.fall, 0)


def _may_stop_at_once(fleet: Fleet, on: Bools) -> Bools:
    """By unit: false if it is off in the first step, but could not have stopped from its initial output."""
    first = fleet.moments.previous < 0
    able = fits(fleet.initial_output[:, np.newaxis], fleet.shutdown[:, first])
    able &= fits(fleet.initial_above[:, np.newaxis], fleet.fall[:, first])
    may: Bools = ~fleet.was_on | (able | on[:, first]).all(axis=1)
    return may


def _ones(rows: Ints, columns: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)
