"""Searches until the gap is closed, and has the plan audited."""

from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.options.l_shaped import LShapedOptions
from app.model.result import PlanningError, Termination
from app.planning.answer import Answer
from app.planning.context import Arrays, RunContext
from app.planning.formulation.infeasibility import cut_short
from app.planning.formulation.sunk import sunk_cost
from app.planning.information.value import with_information
from app.planning.methods.l_shaped.checkpoint import pack, unpack
from app.planning.methods.l_shaped.search import Search
from app.planning.methods.l_shaped.work import Work
from app.planning.numerics import kept
from app.planning.record import Record

DEFAULT_GAP = 1e-3
_AUDIT_SHARE, _MOST_AUDIT_SECONDS = 0.1, 10.0


def solve(case: Case, options: LShapedOptions, context: RunContext) -> Answer:
    context.off_the_clock(kept.warm_up)
    context.report("building")
    graph, gap = ScenarioGraph.of(case.scenario_set), DEFAULT_GAP if options.gap is None else options.gap
    resumed = context.observer.resumed
    record: Record[Search] = Record.start(gap, sunk_cost(case, graph), resumed)
    while True:
        work = Work(case, graph, options, record.accuracy, lambda: _interruption(context) is not None)
        search = Search(work, options, context)
        search.start(None if resumed is None else unpack(resumed, len(search.subtrees)))
        if termination := _iterate(search, record, options, context):
            break
        resumed = None
    answer = _answer(record, termination, options, context)
    return with_information(answer, case, graph, context) if options.value_of_information else answer


def helper(case: Case, options: LShapedOptions, context: RunContext, setup: Arrays) -> Work:
    graph = ScenarioGraph.of(case.scenario_set)
    return Work(case, graph, options, float(setup["accuracy"]), context.observer.cancelled)


def _interruption(context: RunContext) -> Termination | None:
    """The search ends a little before the time limit, which also covers the audit."""
    limit = context.options.time_limit_seconds
    is_late = limit is not None and context.seconds >= limit - min(_AUDIT_SHARE * limit, _MOST_AUDIT_SECONDS)
    return context.interruption() or ("time_limit" if is_late else None)


def _iterate(
    search: Search, record: Record[Search], options: LShapedOptions, context: RunContext
) -> Termination | None:
    """None calls for a new search, with the record's finer tangents."""
    while True:
        search.prover.catch_up(search.work.stop)
        first = search.solve_first()
        record.iterations, record.lower = record.iterations + 1, max(record.lower, search.lower)
        record.offer(search, search.upper)
        record.report(context)
        if ending := record.closed or _interruption(context):
            return ending
        if options.max_iterations and record.iterations >= options.max_iterations:
            return "iteration_limit"
        if record.refines(search.above_tangents, search.upper):
            return None
        has_learned = search.learn(first, record.allowed - search.above_tangents)
        if ending := _interruption(context) or (None if has_learned else "stalled"):
            return ending
        context.observer.offer_checkpoint(lambda: pack(search.origins) | record.pack())


def _answer(
    record: Record[Search], termination: Termination, options: LShapedOptions, context: RunContext
) -> Answer:
    if (search := record.best) is None:
        raise _no_plan(termination)
    context.report("auditing")
    proof = search.prover.prove(options.seed)
    record.offer(search, proof.findings.cost.mean)
    return Answer(
        proof.findings,
        record.closed or termination,
        "upper_bound",
        record.bound,
        sampled=proof.sampled,
        upper_bound=record.upper,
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
