"""The default algorithm. The penalty is one more block that answers the zone's prices."""

import time
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.result import Termination
from app.planning.commitment.dual import Decomposition, Map
from app.planning.commitment.merit_order import Scale, first_prices
from app.planning.commitment.relaxation import Relaxation
from app.planning.commitment.rest import NoDualError, Pricer
from app.planning.commitment.search import Search
from app.planning.formulation.curves import accuracy_for
from app.planning.formulation.formulate import formulate
from app.planning.formulation.infeasibility import no_optimum
from app.planning.formulation.whole import Dispatched, Whole, mean_cost, solve_whole
from app.planning.methods.robust.planner import Planner, RobustDispatcher
from app.planning.methods.robust.problem import Problem
from app.planning.methods.robust.progress import Progress
from app.planning.numerics.parts import solve_in_parts
from app.planning.numerics.program import Limits
from app.planning.uncertainty.estimates import gap_termination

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


def solve_by_prices(problem: Problem, progress: Progress, run: Map) -> Termination:
    planner, accuracy = Planner(problem, progress), accuracy_for(progress.gap / 4)
    decisions = len(list(problem.case.system.committed_units())) * problem.graph.timeline.steps
    if decisions > _FEW_DECISIONS:
        with suppress(NoDualError):
            _search(planner, progress, accuracy, run)
        progress.check()
        if progress.best and decisions > _MOST_FOR_MILP:
            progress.notes.append("Prices can prove no smaller gap, and the case is too large to branch on.")
            return "stalled"
        progress.notes.append("Prices alone did not reach the gap, so the full MILP went on.")
    return _solve_whole(planner, progress, accuracy)


def _search(planner: Planner, progress: Progress, accuracy: float, run: Map) -> None:
    problem, context, before = planner.problem, progress.context, time.perf_counter()
    parts = Decomposition.of(problem.case, problem.graph, problem.tree, accuracy)
    block = _PenaltyBlock(planner, parts.layout.rows("zones", problem.zone))
    parts = replace(parts, rest=replace(parts.rest, networks=[block, *parts.rest.networks]))
    progress.audit_seconds = 0.1 + 2 * (time.perf_counter() - before)  # both go by the size of the case
    scale, threads = Scale.of(parts), 1 if parts.is_small else context.threads
    prices = progress.resumed.get("prices", first_prices(parts, scale, None))
    root = Relaxation.of(parts, scale, prices, threads, run if threads > 1 else map)
    progress.state = lambda: {"prices": root.bundle.centre}
    progress.evaluations += 1
    search = Search(root, RobustDispatcher(planner, accuracy), progress, context.options.seed)
    try:
        search.find_prices(0.2)
        if not root.is_at_cap():
            search.find_first_plan()
            search.find_prices(0.02)
            search.find_plans(map)
            search.find_prices(0.0002, most=300)
            if parts.statuses.size <= _MOST_FOR_MILP:
                search.polish()
    finally:
        progress.statistics |= search.counts


def _solve_whole(planner: Planner, progress: Progress, accuracy: float) -> Termination:
    """The model lies under the penalty, so each program's bound holds for the case."""
    problem, has_grown, count = planner.problem, True, 0
    formulation = formulate(problem.case, problem.graph, accuracy=accuracy)
    while has_grown:
        progress.check()
        progress.statistics["whole_programs"] = count = count + 1
        if formulation.staircase.integer.any():
            found = _with_integers(planner, progress, accuracy)
        else:
            found = _without_integers(Whole.of(planner.extend(formulation), problem.tree), progress.limits)
        if found.status in ("infeasible", "unbounded", "failed") and not progress.best:
            limits = Limits(None, progress.context.observer.cancelled)
            raise no_optimum(formulation, problem.tree.paths, found.status, limits)
        if found.status in ("optimal", "interrupted"):
            progress.raise_bound(found.bound)
        _, has_grown = planner.settle(found)
        if found.status == "interrupted":
            progress.check()
            return "time_limit"
    return gap_termination(progress.reached, progress.gap) or "stalled"


def _with_integers(planner: Planner, progress: Progress, accuracy: float) -> Dispatched:
    problem, start = planner.problem, progress.best.on if progress.best else None
    return solve_whole(
        problem.case, problem.graph, problem.tree, start,
        accuracy=accuracy, limits=progress.limits, gap=0.7 * progress.gap, extend=planner.extend,
        on_bounds=lambda bound, objective: progress.raise_bound(bound),
    )  # fmt: skip


def _without_integers(whole: Whole, limits: Limits) -> Dispatched:
    (program, constant), on = whole.expected_cost(), np.zeros(whole.on_columns().shape, dtype=bool)
    found = solve_in_parts(program, whole.priced, limits=limits)
    if found.status != "optimal":
        return Dispatched(found.status, on)
    plans = list(whole.expected_plans(found.x, found.duals))
    return Dispatched("optimal", on, mean_cost(iter(plans)), found.bound + constant, lambda: iter(plans))
