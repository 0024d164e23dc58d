"""The default algorithm. The penalty is one more block that answers the zone's prices."""

import time
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.options.lagrangian import StartPrices
from app.model.result import DualPrices, Termination
from app.planning.commitment.dual import Decomposition, Map
from app.planning.commitment.merit_order import Scale, first_prices
from app.planning.commitment.relaxation import Relaxation
from app.planning.commitment.rest import NoDualError, Pricer
from app.planning.commitment.search import Search
from app.planning.formulation.curves import accuracy_for
from app.planning.methods.robust.one_program import solve_as_one
from app.planning.methods.robust.planner import Planner, RobustDispatcher
from app.planning.methods.robust.problem import Problem
from app.planning.methods.robust.progress import Progress

# With no more on/off decisions than the first, one MILP is quicker. Beyond the second it would not fit.
_FEW_DECISIONS, _MOST_FOR_MILP = 200, 60_000
_ROUNDS_PER_PRICE = 10


@dataclass(frozen=True)
class _PenaltyBlock:
    planner: Planner
    rows: Ints

    def pricer(self) -> Pricer:
        """All share the one model, so they must take turns."""
        return self._answer

    def _answer(self, prices: Floats) -> tuple[float, Floats, Floats]:
        model, tolerance = self.planner.model, self.planner.tolerance
        bound = model.answer(prices[self.rows], tolerance, _ROUNDS_PER_PRICE)
        return bound, np.array([model.centre_cost]), model.centre[np.newaxis]


def solve_by_prices(problem: Problem, progress: Progress, start: StartPrices | None, run: Map) -> Termination:
    planner, accuracy = Planner(problem, progress), accuracy_for(progress.gap / 4)
    decisions = len(list(problem.case.system.committed_units())) * problem.graph.timeline.steps
    if decisions > _FEW_DECISIONS:
        with suppress(NoDualError):
            _search(planner, progress, accuracy, start, run)
        progress.check()
        if progress.best and decisions > _MOST_FOR_MILP:
            progress.notes.append("Prices can prove no smaller gap, and the case is too large to branch on.")
            return "stalled"
        progress.notes.append("Prices alone did not reach the gap, so the full MILP went on.")
    elif start is not None:
        progress.notes.append("The option start_prices had no effect: the case was solved as one program.")
    return solve_as_one(planner, progress, accuracy)


def _search(
    planner: Planner, progress: Progress, accuracy: float, start: StartPrices | None, run: Map
) -> None:
    problem, context, before = planner.problem, progress.context, time.perf_counter()
    parts = Decomposition.of(problem.case, problem.graph, problem.tree, accuracy)
    block = _PenaltyBlock(planner, parts.layout.rows("zones", problem.zone))
    parts = replace(parts, rest=replace(parts.rest, networks=[block, *parts.rest.networks]))
    progress.audit_seconds = 0.1 + 2 * (time.perf_counter() - before)  # both go by the size of the case
    scale, threads = Scale.of(parts), 1 if parts.is_small else context.threads
    prices = progress.resumed.get("prices", first_prices(parts, scale, start))
    root = Relaxation.of(parts, scale, prices, threads, run if threads > 1 else map)
    progress.state = lambda: {"prices": root.bundle.centre}
    progress.evaluations += 1
    search = Search(root, RobustDispatcher(planner, accuracy), progress, context.options.seed)
    try:
        search.find_prices(0.2)
        if not root.is_at_cap():
            search.find_first_plan()
            search.find_prices(0.02)
            search.dive_once()
            search.find_plans(map)
            search.find_prices(0.0002, most=300)
            if parts.statuses.size <= _MOST_FOR_MILP:
                search.polish()
    finally:
        progress.statistics |= search.counts
        zones, reserves = (parts.layout.by_step(root.bundle.centre, kind) for kind in ("zones", "reserves"))
        progress.dual_prices = DualPrices(zones=zones, reserves=reserves)
