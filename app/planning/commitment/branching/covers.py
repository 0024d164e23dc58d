"""Cuts that round the capacity which a step needs up to whole units.

Add up some rows of one point. What the units can offer in their phases, and what is `bought` from the rows'
own dearer variables, must cover the need. Counted from any reference offers, and for any divisor d,

    sum over units of F(offer - reference) + bought / r  >=  F(need - sum of references)

where r is what the right side's argument leaves over a multiple of d, and F(a) = floor(a / d) +
min(a mod d, r) / r. That is mixed-integer rounding: F is rising and subadditive, so every plan keeps it.
"""

from typing import NamedTuple

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.planning.commitment.branching.phases import IDLE, Phases
from app.planning.commitment.dual import Decomposition
from app.planning.commitment.rest import Network
from app.planning.commitment.storage import DISCHARGE_MWH
from app.planning.commitment.unit.arrays import MINIMUM, RAMP_DOWN, RAMP_UP

WHOLE = 1e-6
"""A share so near to zero or one is taken for it."""
_SLIVER = 1e-3
_LEAST_REMAINDER = 1e-4  # of the divisor: with less, the cut would turn on the last digits of the data
_LEAST_VIOLATION = 0.02
_MOST_DIVISORS = 40


class Knapsack(NamedTuple):
    point: int
    rows: Ints
    need: float
    """The rows' targets, less the most that blocks other than units can supply."""
    offer: Floats
    """By unit and phase."""


class Cover(NamedTuple):
    worth: Floats
    """By unit and phase, and zero for `IDLE`."""
    per_mw: float
    """The worth of what is bought."""
    least: float


def knapsacks(parts: Decomposition, phases: Phases) -> list[Knapsack]:
    """For each point: all of its rows together, and each reserve alone."""
    layout, fleet, found = parts.layout, parts.fleet, []
    everything = np.ones(len(layout.point), dtype=bool)
    minimum = fleet.data[..., MINIMUM, np.newaxis]
    kinds = [(everything, phases.room + minimum)]
    # Reserve is at most a ramp up from the last output, which is at most a ramp down away.
    swing = fleet.data[..., RAMP_UP, np.newaxis] + fleet.data[..., RAMP_DOWN, np.newaxis]
    for (kind, name), first in layout.first.items():
        if kind == "reserves":
            holds = (fleet.first_reserve_row == first)[:, np.newaxis, np.newaxis]
            chosen = np.isin(np.arange(len(everything)), layout.rows(kind, name))
            kinds.append((chosen, np.minimum(phases.room, swing) * holds))
    for chosen, offer in kinds:
        offer[..., IDLE] = 0
        need = np.bincount(layout.point, parts.rest.rows.target * chosen) - _most_from_others(parts, chosen)
        for point in np.unique(layout.point[chosen]).tolist():
            rows = np.flatnonzero(chosen & (layout.point == point))
            found += [Knapsack(point, rows, need[point], offer[:, point])] * bool(np.isfinite(need[point]))
    return found


def _most_from_others(parts: Decomposition, chosen: Bools) -> Floats:
    """By point: the most that stores, spans and networks can put into the chosen rows."""
    point, stores, spans = parts.layout.point, parts.stores, parts.rest.spans
    most: Floats = stores.data[chosen[stores.first_row], DISCHARGE_MWH].sum(axis=0) / stores.hours
    ends, span_point = spans.vector * chosen[spans.rows][:, np.newaxis], point[spans.rows]
    is_level = span_point[:, 0] == span_point[:, 1]
    np.add.at(most, span_point[is_level, 0], ends[is_level].sum(axis=2).max(axis=1))
    np.add.at(most, span_point[~is_level], ends[~is_level].max(axis=1))
    for network in parts.rest.networks:
        assert isinstance(network, Network)
        supply = network.supply.tocoo()
        row, program = network.rows[supply.row], network.program
        counts = chosen[row] & (supply.data != 0)
        mw, column = supply.data[counts], supply.col[counts]
        np.add.at(
            most, point[row[counts]], mw * np.where(mw > 0, program.upper[column], program.lower[column])
        )
    return most


def most_violated(offer: Floats, share: Floats, need: float) -> Cover | None:
    """`share` is the blend's, by unit and phase."""
    mixed = share.max(axis=1) < 1 - WHOLE
    if (share * offer).sum() - need >= offer[mixed].max(initial=-np.inf):
        return None
    usual = np.take_along_axis(offer, share.argmax(axis=1, keepdims=True), axis=1)[:, 0]
    mw, part = offer[mixed], share[mixed]
    used = part > WHOLE
    divisors = np.abs(mw[:, :, np.newaxis] - mw[:, np.newaxis])[used[:, :, np.newaxis] & used[:, np.newaxis]]
    divisors = np.unique(np.append(divisors, divisors / 2))
    divisors = divisors[divisors > _SLIVER * offer.max()][-_MOST_DIVISORS:]
    if not len(divisors) or (share * offer).sum() - need >= divisors[-1]:
        return None

    lowest, highest = np.where(used, mw, np.inf).min(axis=1), (mw * used).max(axis=1)
    references = np.array([usual[mixed], lowest, highest, 0 * lowest])
    # By divisor and reference, then unit and phase.
    left = (need - usual[~mixed].sum() - references.sum(axis=1))[:, np.newaxis, np.newaxis]
    divisor = divisors.reshape(-1, 1, 1, 1)
    remainder = np.maximum(left % divisor, _LEAST_REMAINDER * divisor)
    worth = _rounded(mw - references[..., np.newaxis], divisor, remainder)
    mean = (worth * part).sum(axis=3, keepdims=True)
    violation = (np.ceil(left / divisor) - mean.sum(axis=2, keepdims=True))[..., 0, 0]
    spread = np.sqrt(((worth - mean) ** 2 * (part + 0.05)).sum(axis=(2, 3))) + _SLIVER
    is_sound = (violation > _LEAST_VIOLATION) & (remainder > _LEAST_REMAINDER * divisor)[..., 0, 0]
    if not is_sound.any():
        return None

    which, reference = np.unravel_index(np.where(is_sound, violation / spread, 0).argmax(), is_sound.shape)
    usual[mixed] = references[reference]
    size, over = divisors[which], remainder[which, reference].item()
    worth = _rounded(offer - usual[:, np.newaxis], size, over)
    least = np.ceil(left[reference].item() / size) - worth[:, IDLE].sum()
    worth -= worth[:, IDLE, np.newaxis]
    return Cover(worth, 1 / over, float(least))


def _rounded(mw: Floats, divisor: Floats | float, remainder: Floats | float) -> Floats:
    whole = np.floor(mw / divisor)
    rounded: Floats = whole + np.minimum((mw - whole * divisor) / remainder, 1)
    return rounded
