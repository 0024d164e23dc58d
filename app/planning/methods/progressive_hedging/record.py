"""The best plan and bound of a run. They outlast a search that starts over with finer tangents."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.model.arrays import Floats
from app.model.result import Termination
from app.planning.formulation.sunk import gap_past_sunk
from app.planning.formulation.whole import Whole
from app.planning.plan import Plan
from app.planning.uncertainty.estimates import gap_termination


@dataclass(frozen=True)
class Best:
    whole: Whole
    x: Floats
    duals: Floats
    cost: float

    def plans(self) -> Iterator[Plan]:
        return self.whole.plans(self.x, self.duals, self.whole.expansion.tree.probability)


@dataclass
class Record:
    gap: float
    sunk: float
    accuracy: float
    """Of the tangents."""
    iteration: int = 0
    lower: float = -np.inf
    best: Best | None = None

    @property
    def upper(self) -> float:
        return self.best.cost if self.best else np.inf

    @property
    def closed(self) -> Termination | None:
        if self.best is None:
            return None
        return gap_termination(gap_past_sunk(self.upper, self.lower, self.sunk), self.gap)
