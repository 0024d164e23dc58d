"""The outer loop: serious steps, null steps, and the size of the step."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from app.planning.numerics.bundle.blocks import Blocks, model_value, set_metric
from app.planning.numerics.bundle.master import Master, set_prices, subtract_blend, sweep
from app.planning.numerics.bundle.rows import Rows, rows_value
from app.planning.numerics.program import Floats

# Offers each block its best solution at some prices, and returns the blocks' part of the dual function.
Oracle = Callable[[Floats], float]

_SERIOUS = 0.05
_GOOD = 0.6
_LONGER, _SHORTER, _LONGEST = 1.7, 0.4, 1000.0


@dataclass
class Bundle:
    rows: Rows
    families: Sequence[Blocks]
    oracle: Oracle
    centre: Floats
    """The best prices so far."""
    step: float
    """How far a price moves, per unit of its row's weight, for each unit that its row misses."""
    sweeps: tuple[int, int]
    """The most sweeps that a master problem gets, and how many more each gives the blocks that blend."""
    adapts: bool
    """Whether each row gets a step of its own. That pays with many prices, but makes the master harder."""
    value: float = -np.inf
    """The dual function at the centre: a proven bound."""
    promise: float = np.inf
    """How much higher the master's optimum lies."""
    imbalance: Floats = field(default_factory=lambda: np.empty(0))
    """By row: what the blended solutions miss."""
    boost: Floats | float = 1.0
    heading: Floats | float = 0.0
    """By row: how many times its weight has been lengthened, and which way its price last went."""
    evaluations: int = 0
    null_steps: int = 0

    def restart(self) -> None:
        """Evaluates the centre. Needed first, and whenever the blocks have been changed."""
        self.centre = np.clip(self.centre, self.rows.floor, self.rows.ceiling)
        self.value, self.promise, self.null_steps = self._evaluate(self.centre), np.inf, 0
        self.imbalance = np.full(len(self.centre), np.inf)

    def iterate(self) -> None:
        prices = self.solve_master()
        predicted = rows_value(self.rows, prices) + sum(model_value(each, prices) for each in self.families)
        value = self._evaluate(prices)
        gained, hoped = value - self.value, predicted - self.value
        if gained > 0 and gained >= _SERIOUS * hoped:
            self.step *= 1.5 if gained >= _GOOD * hoped else 1.0
            if self.adapts:
                self._adapt(prices - self.centre)
            self.centre, self.value, self.null_steps = prices, value, 0
        else:
            self.null_steps += 1
            if hoped <= 0 or (self.null_steps >= 2 and gained < -hoped):
                self.step *= 0.7

    def unsettled(self, radius: float) -> float:
        """How much more the bound could rise, were no price further than `radius` from its optimum."""
        return self.promise + radius * float(np.abs(self.imbalance * self.rows.weight / self.boost).sum())

    def _adapt(self, shift: Floats) -> None:
        """A price that keeps going one way takes longer strides, since a few must go very far."""
        agreement = np.sign(shift) * self.heading
        boost = np.clip(self.boost * np.where(agreement > 0, _LONGER, _SHORTER), 1, _LONGEST)
        self.rows = self.rows._replace(weight=self.rows.weight / self.boost * boost)
        self.boost, self.heading = boost, np.sign(shift)
        for family in self.families:
            set_metric(family, self.rows.weight)

    def _evaluate(self, prices: Floats) -> float:
        self.evaluations += 1
        return rows_value(self.rows, prices) + self.oracle(prices)

    def solve_master(self) -> Floats:
        """The next prices. It also sets the blocks' weights, `promise` and `imbalance`."""
        master = Master(self.centre, self.rows.target.copy(), np.empty_like(self.centre))
        for family in self.families:
            subtract_blend(family, master.missing)
        set_prices(self.rows, master, self.step)
        for _ in range(self.sweeps[0]):
            error = sum(
                sweep(family, self.rows, master, self.step, self.sweeps[1]) for family in self.families
            )
            self._appraise(master)
            if error <= 0.2 * self.promise:
                break
        return master.prices

    def _appraise(self, master: Master) -> None:
        rows, shift = self.rows, master.prices - self.centre
        self.imbalance = shift / (self.step * rows.weight)
        cost = sum(float((family.weight * family.cost).sum()) for family in self.families)
        earned = (master.prices * (rows.target - master.missing)).sum()
        optimum = cost - earned + rows_value(rows, master.prices) - (shift * self.imbalance).sum() / 2
        self.promise = max(float(optimum) - self.value, 0.0)
