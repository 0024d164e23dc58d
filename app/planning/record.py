"""The best plan and bound of a run that splits a tree. They outlast a search that starts over."""

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from app.model.result import Termination
from app.planning.context import Arrays, RunContext
from app.planning.formulation.curves import FINEST_ACCURACY, accuracy_for
from app.planning.formulation.sunk import at_stake, gap_past_sunk
from app.planning.uncertainty.estimates import gap_termination

Best = TypeVar("Best")
_REFINEMENT = 16


@dataclass
class Record(Generic[Best]):
    gap: float
    sunk: float
    accuracy: float
    """Of the tangents under quadratic costs."""
    iterations: int = 0
    lower: float = -np.inf
    upper: float = np.inf
    best: Best | None = None

    @classmethod
    def start(cls, gap: float, sunk: float, resumed: Arrays | None) -> "Record[Best]":
        if resumed is None:
            return cls(gap, sunk, accuracy_for(gap))
        accuracy, iterations, lower = resumed["record"].tolist()
        return cls(gap, sunk, accuracy, int(iterations), lower)

    def pack(self) -> Arrays:
        """What a checkpoint must hold for `start`."""
        return {"record": np.array([self.accuracy, self.iterations, self.lower])}

    def offer(self, plan: Best, cost: float) -> None:
        """Keeps a plan that is cheaper than the best, or the new cost of the best itself."""
        if cost < self.upper or plan is self.best:
            self.best, self.upper = plan, cost

    @property
    def bound(self) -> float | None:
        return self.lower if self.lower > -np.inf else None

    @property
    def allowed(self) -> float:
        """The gap in money."""
        return 0.0 if self.best is None else self.gap * at_stake(self.upper, self.sunk)

    @property
    def closed(self) -> Termination | None:
        if self.best is None:
            return None
        return gap_termination(gap_past_sunk(self.upper, self.lower, self.sunk), self.gap)

    def refines(self, above_tangents: float, cost: float) -> bool:
        """Makes the tangents finer, and says so, if they are to blame for most of a plan's gap.

        They go by the cost at full output, which may dwarf the plan's.
        """
        if above_tangents <= (cost - self.lower) / 2 or self.accuracy <= FINEST_ACCURACY:
            return False
        self.accuracy = max(FINEST_ACCURACY, self.accuracy / _REFINEMENT)
        return True

    def report(self, context: RunContext) -> None:
        lower = None if self.bound is None else min(self.lower, self.upper)
        objective = None if self.best is None else self.upper
        context.report("solving", iteration=self.iterations, lower_bound=lower, objective=objective)
