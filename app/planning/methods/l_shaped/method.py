"""Searches until the gap is closed, and has the plan audited."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.options.l_shaped import LShapedOptions
from app.model.result import PlanningError, Termination
from app.planning.answer import Answer
from app.planning.context import Arrays, RunContext
from app.planning.formulation.curves import FINEST_ACCURACY, accuracy_for
from app.planning.formulation.formulate import formulate
from app.planning.formulation.infeasibility import cut_short
from app.planning.formulation.sunk import at_stake, gap_past_sunk, sunk_cost
from app.planning.methods.l_shaped.blend import Blend
from app.planning.methods.l_shaped.checkpoint import pack, unpack
from app.planning.methods.l_shaped.proof import prove
from app.planning.methods.l_shaped.search import Search
from app.planning.numerics import kept
from app.planning.uncertainty.estimates import gap_termination

DEFAULT_GAP = 1e-3
_REFINEMENT = 16


@dataclass
class _Record:
    """What outlasts a search when it starts over with finer tangents."""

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


def solve(case: Case, options: LShapedOptions, context: RunContext) -> Answer:
    context.off_the_clock(kept.warm_up)
    context.report("building")
    graph, gap = ScenarioGraph.of(case.scenario_set), DEFAULT_GAP if options.gap is None else options.gap
    record, resumed = _Record(gap, sunk_cost(case, graph), accuracy_for(gap)), context.observer.resumed
    if resumed is not None:
        record.accuracy, iterations, record.lower = resumed["record"].tolist()
        record.iterations = int(iterations)
    while True:
        search = Search(
            formulate(case, graph, accuracy=record.accuracy, stage_by_stage=True), options, context
        )
        search.start(None if resumed is None else unpack(resumed, len(search.subtrees)))
        if termination := _iterate(search, record, options, context):
            break
        record.accuracy, resumed = max(FINEST_ACCURACY, record.accuracy / _REFINEMENT), None
    return _answer(record, termination, options, context)


def _iterate(
    search: Search, record: _Record, options: LShapedOptions, context: RunContext
) -> Termination | None:
    """None calls for finer tangents. They go by the cost at full output, which may dwarf the plan's."""
    while True:
        first = search.solve_first()
        record.hear(search, context)
        if closed := record.closed(search.upper):
            return closed
        if interruption := context.interruption():
            return interruption
        if options.max_iterations and record.iterations >= options.max_iterations:
            return "iteration_limit"
        allowed = record.allowed(search.upper)
        is_coarse = search.above_tangents > max(allowed, search.upper - record.lower) / 2
        if is_coarse and record.accuracy > FINEST_ACCURACY:
            return None
        if not search.learn(first, allowed - search.above_tangents):
            return context.interruption() or "stalled"
        context.observer.offer_checkpoint(partial(record.snapshot, search))


def _answer(
    record: _Record, termination: Termination, options: LShapedOptions, context: RunContext
) -> Answer:
    if (search := record.best) is None:
        raise _no_plan(termination)
    context.report("auditing")
    proof = prove(Blend(search.work.formulation, search.subtrees, search.recourses), options.seed)
    upper = proof.findings.cost.mean
    return Answer(
        proof.findings,
        record.closed(upper) or termination,
        "upper_bound",
        record.lower if record.lower > -np.inf else None,
        sampled=proof.sampled,
        upper_bound=upper,
        notes=proof.notes,
        statistics={
            "subtrees": len(search.subtrees),
            "nodes": sum(part.tree.nodes - 1 for subtree in search.subtrees for part in subtree.parts),
            "iterations": record.iterations,
            "cuts": sum(len(recourse.cuts) for recourse in search.recourses[1:]),
            "later_plans": sum(len(recourse.points) for recourse in search.recourses[1:]),
        },
    )


def _no_plan(termination: Termination) -> PlanningError:
    if termination == "iteration_limit":
        return PlanningError("no_plan", "The run reached max_iterations before it had a plan.")
    if termination == "stalled":
        return PlanningError("solver_failed", "No solver could solve the programs accurately enough.")
    return cut_short(termination == "cancelled")
