"""What disagreement about each state costs, and how that changes."""

from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats
from app.model.options.progressive_hedging import ProgressiveHedgingOptions
from app.planning.methods.progressive_hedging.split import Split
from app.planning.numerics.scaling import TYPICAL_COST, TYPICAL_QUANTITY

DEFAULT_GROWTH = 1.1
_STIFFNESS = 0.1
_LEAST_SPREAD = 0.02  # of a state's range
_IMBALANCE = 5.0
_SLOWING = 0.7
_REACH = 1e4  # either way from the first penalty
_DUST = 1e-7  # of a state's range


class Penalties(NamedTuple):
    """By state."""

    now: Floats
    first: Floats
    pace: Floats
    """The last change of an adaptive penalty, in powers of two."""


class PenaltyRule:
    def __init__(self, split: Split, options: ProgressiveHedgingOptions) -> None:
        self._split, self._options = split, options
        program = split.whole.expansion.program
        widths = (program.upper - program.lower)[split.states]
        usable = (widths > 0) & (widths < 1e3 * TYPICAL_QUANTITY)  # any wider stands for "unlimited"
        self._range = np.where(
            usable, widths, np.median(widths[usable]) if usable.any() else TYPICAL_QUANTITY
        )

    def first(self, duals: Floats, spread: Floats) -> Penalties:
        """Such that a copy with the usual distance from the consensus feels a tenth of what it is worth."""
        split = self._split
        paid = abs(split.whole.expansion.program.matrix).T @ np.abs(duals)
        worth = paid[split.states] / split.probability / 2  # one row makes a state, and another uses it
        worth = np.maximum(worth, 0.1 * worth.mean() if worth.any() else TYPICAL_COST)
        distance = np.maximum(spread, _LEAST_SPREAD * self._range)
        first = self._options.penalty_scale * _STIFFNESS * worth / distance
        return Penalties(first, first, np.ones(len(first)))

    def next(self, was: Penalties, spread: Floats, move: Floats) -> Penalties:
        """`spread` is how far the copies lie from the consensus, and `move` how far that just moved."""
        now, pace = was.now, was.pace
        if self._options.penalty == "geometric":
            now = now * (self._options.penalty_growth or DEFAULT_GROWTH)
        elif self._options.penalty == "adaptive":
            dust = _DUST * self._range
            lean = 1.0 * (spread > _IMBALANCE * move + dust) - (move > _IMBALANCE * spread + dust)
            # Slowing at each turn gives the changes a finite sum, which keeps the proof of convergence.
            pace = np.where(lean * pace < 0, -_SLOWING * pace, pace)
            now = now * np.exp2(np.abs(pace) * lean)
        return Penalties(np.clip(now, was.first / _REACH, was.first * _REACH), was.first, pace)
