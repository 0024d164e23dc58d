"""Runs the search, and hands over its best plan."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.options.lagrangian import LagrangianOptions
from app.model.result import DualPrices, Termination
from app.planning.answer import Answer
from app.planning.commitment.dual import Decomposition, Map
from app.planning.commitment.merit_order import Scale, first_prices
from app.planning.commitment.record import FinishedError
from app.planning.commitment.relaxation import Relaxation
from app.planning.commitment.rest import NoDualError
from app.planning.commitment.search import Search
from app.planning.commitment.warm_up import warm_up
from app.planning.context import RunContext
from app.planning.evaluation.evaluation import Evaluation
from app.planning.formulation.curves import accuracy_for
from app.planning.formulation.dispatch import Dispatcher
from app.planning.formulation.formulate import formulate
from app.planning.formulation.infeasibility import check_capacity, cut_short, no_optimum
from app.planning.formulation.sunk import sunk_cost
from app.planning.formulation.whole import solve_whole
from app.planning.methods.lagrangian.checkpoint import SavedRecord
from app.planning.numerics.program import Limits
from app.planning.uncertainty.estimates import gap_termination
from app.planning.uncertainty.paths import all_paths
from app.planning.uncertainty.tree import ScenarioTree

DEFAULT_GAP = 0.01
# Beyond this many on/off decisions the full MILP would exhaust memory long before it raised the bound.
_MOST_FOR_MILP = 60_000
# Beyond this many, finding the commitment nearest to a case that cannot be met takes more than seconds.
_QUICK_TO_EXPLAIN = 10_000


def solve(case: Case, options: LagrangianOptions, context: RunContext) -> Answer:
    has_units = any(case.system.committed_units())
    if has_units:
        context.off_the_clock(lambda: warm_up(case))
    context.report("building")
    run = _Run(case, options, context)
    with ThreadPoolExecutor(context.threads) as threads:
        try:
            if has_units:
                with suppress(NoDualError):
                    run.search(threads.map)
            termination = run.finish_by_milp() if has_units else run.finish_without_units()
        except FinishedError as finished:
            termination = finished.termination
    return run.answer(termination)


class _Run:
    def __init__(self, case: Case, options: LagrangianOptions, context: RunContext) -> None:
        self.case, self.options, self.context = case, options, context
        self.graph = ScenarioGraph.of(case.scenario_set)
        self.tree = ScenarioTree.of(*all_paths(self.graph))
        gap = DEFAULT_GAP if options.gap is None else options.gap
        self.record = SavedRecord(context, gap, sunk_cost(case, self.graph))
        self.accuracy = accuracy_for(self.record.gap / 4)
        self.searching: Search | None = None
        self.notes: list[str] = []
        self.decisions = 0

    def search(self, run: Map) -> None:
        """Returns when prices and plans can do no more, or the case seems to have no plan at all."""
        case, record = self.case, self.record
        dispatcher = Dispatcher(case, self.graph, self.tree, self.accuracy)
        record.resume(dispatcher)
        before = time.perf_counter()
        parts = Decomposition.of(case, self.graph, self.tree, self.accuracy)
        self.decisions = parts.statuses.size
        record.audit_seconds = 0.1 + 3 * (time.perf_counter() - before)  # both go by the size of the case
        scale = Scale.of(parts)
        threads = 1 if parts.is_small else self.context.threads
        if (prices := record.prices()) is None:
            prices = first_prices(parts, scale, self.options.start_prices)
        root = Relaxation.of(parts, scale, prices, threads, run if threads > 1 else map)
        record.prices = lambda: root.bundle.centre
        # After a resume, the same seed would only repeat the dives already made.
        search = self.searching = Search(root, dispatcher, record, self.options.seed + record.evaluations)
        search.find_prices(0.02)
        if root.is_at_cap():
            return
        if not record.best:
            search.find_first_plan()
        search.dive_once()
        search.branch()
        search.find_plans(run)
        search.find_prices(0.0002, most=300)
        if self.decisions <= _MOST_FOR_MILP:
            search.polish()

    def finish_by_milp(self) -> Termination:
        """Prices cannot prove the gap, so only branching can."""
        record = self.record
        if record.best and self.decisions > _MOST_FOR_MILP:
            self.notes.append("Prices can prove no smaller gap, and the case is too large to branch on.")
            return "stalled"
        if not record.best and self.decisions > _QUICK_TO_EXPLAIN:
            check_capacity(self.case, self.graph, self.tree, record.limits)
        self.notes.append(
            "Prices alone did not reach the gap, so the full MILP went on from the best plan."
            if record.best
            else "Prices alone gave no plan, so the case was solved as the full MILP."
        )
        return self._solve_whole()

    def finish_without_units(self) -> Termination:
        self.notes.append("No unit is committed, so the case was solved as one program, without prices.")
        return self._solve_whole()

    def _solve_whole(self) -> Termination:
        record = self.record

        def on_bounds(bound: float, _: float) -> None:
            record.raise_bound(bound)
            record.save()

        start = record.best.on if record.best else None
        found = solve_whole(
            self.case, self.graph, self.tree, start,
            accuracy=self.accuracy, limits=record.limits, gap=0.8 * record.gap, on_bounds=on_bounds,
        )  # fmt: skip
        if found.status in ("infeasible", "unbounded", "failed") and not record.best:
            limits = Limits(None, self.context.observer.cancelled)
            raise no_optimum(formulate(self.case, self.graph), self.tree.paths, found.status, limits)
        record.offer(found)
        if found.status in ("optimal", "interrupted"):
            record.raise_bound(found.bound)
        record.check()
        if found.status == "interrupted":
            return "time_limit"
        return gap_termination(record.reached, record.gap) or "stalled"

    def answer(self, termination: Termination) -> Answer:
        record, search = self.record, self.searching
        if record.best is None:
            raise cut_short(termination == "cancelled")
        self.context.report("auditing")
        evaluation = Evaluation(self.case, self.graph, "every node")
        for plan in record.best.plans():
            evaluation.add(plan)
        prices = None
        if search:
            layout, centre = search.parts.layout, search.root.bundle.centre
            prices = DualPrices(
                zones=layout.by_step(centre, "zones"), reserves=layout.by_step(centre, "reserves")
            )
        return Answer(
            evaluation.finish(),
            termination,
            "exact",
            record.bound if np.isfinite(record.bound) else None,
            dual_prices=prices,
            notes=self.notes,
            statistics={"price_iterations": record.evaluations, **(search.counts if search else {})},
        )
