"""What disagreement about each state costs, and how that changes."""

import numpy as np

from app.model.arrays import Floats
from app.model.options.progressive_hedging import ProgressiveHedgingOptions
from app.planning.methods.progressive_hedging.split import Split
from app.planning.numerics.scaling import TYPICAL_COST, TYPICAL_QUANTITY

DEFAULT_GROWTH = 1.1
_STIFFNESS = 1.0
_IMBALANCE = 5.0
_STEP = 1.0
_SETTLING = 100  # iterations
_REACH = 1e4  # either way from the first penalty
_DUST = 1e-7  # of a state's range


class Penalty:
    def __init__(self, split: Split, options: ProgressiveHedgingOptions) -> None:
        self._split, self._options = split, options
        program = split.whole.expansion.program
        widths = (program.upper - program.lower)[split.states]
        usable = (widths > 0) & (widths < 1e3 * TYPICAL_QUANTITY)  # any wider stands for "unlimited"
        self._range = np.where(
            usable, widths, np.median(widths[usable]) if usable.any() else TYPICAL_QUANTITY
        )

    def first(self, duals: Floats) -> Floats:
        """Such that straying by a good part of its range costs about what the state is worth."""
        split = self._split
        paid = abs(split.whole.expansion.program.matrix).T @ np.abs(duals)
        worth = paid[split.states] / split.probability / 2  # one row makes a state, and another uses it
        worth = np.maximum(worth, 0.1 * worth.mean() if worth.any() else TYPICAL_COST)
        first: Floats = self._options.penalty_scale * _STIFFNESS * worth / self._range
        return first

    def next(self, penalty: Floats, first: Floats, iteration: int, spread: Floats, move: Floats) -> Floats:
        """`spread` is how far the copies lie from the consensus, and `move` how far that just moved."""
        factor: Floats | float = 1.0
        if self._options.penalty == "geometric":
            factor = self._options.penalty_growth or DEFAULT_GROWTH
        elif self._options.penalty == "adaptive":
            dust = _DUST * self._range
            lean = 1.0 * (spread > _IMBALANCE * move + dust) - (move > _IMBALANCE * spread + dust)
            # The steps have a finite sum, which keeps the proof of convergence.
            factor = (1 + _STEP / (1 + (iteration / _SETTLING) ** 2)) ** lean
        return np.clip(penalty * factor, first / _REACH, first * _REACH)
