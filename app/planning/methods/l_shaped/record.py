"""The best bounds of a run. They outlast a search, which may start over with finer tangents."""

from dataclasses import dataclass

import numpy as np

from app.model.result import Termination
from app.planning.context import Arrays, RunContext
from app.planning.formulation.sunk import at_stake, gap_past_sunk
from app.planning.methods.l_shaped.checkpoint import pack
from app.planning.methods.l_shaped.search import Search
from app.planning.uncertainty.estimates import gap_termination


@dataclass
class Record:
    gap: float
    sunk: float
    accuracy: float
    iterations: int = 0
    lower: float = -np.inf
    best: Search | None = None

    def allowed(self, upper: float) -> float:
        """The gap in money."""
        return self.gap * at_stake(upper, self.sunk) if upper < np.inf else 0.0

    def closed(self, upper: float) -> Termination | None:
        if upper == np.inf:
            return None
        return gap_termination(gap_past_sunk(upper, self.lower, self.sunk), self.gap)

    def hear(self, search: Search, context: RunContext) -> None:
        self.iterations += 1
        self.lower = max(self.lower, search.lower)
        if search.upper < (self.best.upper if self.best else np.inf):
            self.best = search
        upper = self.best.upper if self.best else None
        lower = min(self.lower, np.inf if upper is None else upper) if self.lower > -np.inf else None
        context.report("solving", iteration=self.iterations, lower_bound=lower, objective=upper)

    def snapshot(self, search: Search) -> Arrays:
        return pack(search.origins) | {"record": np.array([self.accuracy, self.iterations, self.lower])}

    def resume(self, snapshot: Arrays) -> None:
        self.accuracy, iterations, self.lower = snapshot["record"].tolist()
        self.iterations = int(iterations)
