"""The best bounds of a run, reported whenever they have moved enough to be worth a row."""

import numpy as np

from app.planning.context import RunContext

_WORTH_A_ROW = 0.02  # of the gap


class Bounds:
    def __init__(self, context: RunContext) -> None:
        self._context = context
        self.lower = self._reported = -np.inf
        self.upper = np.inf

    def hear(self, lower: float, upper: float) -> None:
        improved = upper < self.upper
        self.lower, self.upper = max(self.lower, lower), min(self.upper, upper)
        if self.lower == -np.inf:
            return
        gap = self.upper - self.lower if self.upper < np.inf else 0.01 * abs(self.lower)
        if improved or self.lower - self._reported > _WORTH_A_ROW * abs(gap):
            self._reported = self.lower
            objective = self.upper if self.upper < np.inf else None
            self._context.report("solving", lower_bound=min(self.lower, self.upper), objective=objective)
