"""The best plan and the best bound so far, and when to stop."""

import numpy as np

from app.model.result import Termination
from app.planning.context import RunContext
from app.planning.formulation.sunk import at_stake, gap_past_sunk
from app.planning.formulation.whole import Dispatched
from app.planning.numerics.program import Limits


class FinishedError(Exception):
    """Ends the search from wherever it is."""

    def __init__(self, termination: Termination) -> None:
        self.termination = termination


class Record:
    def __init__(self, context: RunContext, gap: float, sunk: float = 0.0) -> None:
        self.context, self.gap, self.sunk = context, gap, sunk
        self.best: Dispatched | None = None
        self.bound = -np.inf
        self.evaluations = 0
        self.audit_seconds = 0.0
        """What to keep back from the time limit once there is a plan to audit."""

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else np.inf

    @property
    def reached(self) -> float:
        """The gap proven so far."""
        return gap_past_sunk(self.cost, self.bound, self.sunk)

    @property
    def allowance(self) -> float:
        """The gap aimed at, in money. It scales the search's tolerances, so it is never zero."""
        return max(self.gap, 1e-5) * at_stake(self.bound, self.sunk)

    @property
    def limits(self) -> Limits:
        left = self.context.seconds_left
        kept = self.audit_seconds if self.best else 0.0
        return Limits(None if left is None else max(0.0, left - kept), self.context.observer.cancelled)

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self._report()

    def offer(self, found: Dispatched) -> bool:
        """Keeps a plan if it is the best so far."""
        if better := found.cost < self.cost:
            self.best = found
            self._report()
        return better

    def check(self) -> None:
        if self.best and self.reached <= self.gap + 1e-9:
            raise FinishedError("gap")
        if self.context.observer.cancelled():
            raise FinishedError("cancelled")
        if self.limits.seconds == 0:
            raise FinishedError("time_limit")

    def _report(self) -> None:
        bound, cost = min(self.bound, self.cost), self.best.cost if self.best else None
        self.context.report(
            "solving",
            iteration=self.evaluations,
            lower_bound=bound if np.isfinite(bound) else None,
            objective=cost,
        )
