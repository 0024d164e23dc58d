"""The whole problem as one program: the oracle for every other method."""

from functools import partial

import numpy as np

from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.options.extensive import ExtensiveOptions
from app.model.result import Termination
from app.planning.answer import Answer
from app.planning.context import RunContext
from app.planning.evaluation.evaluation import Evaluation
from app.planning.formulation.curves import DEFAULT_GAP, FINEST_ACCURACY, accuracy_for
from app.planning.formulation.infeasibility import no_optimum
from app.planning.formulation.sunk import gap_past_sunk, sunk_cost
from app.planning.methods.extensive.attempt import Attempt, Solved
from app.planning.methods.extensive.bounds import Bounds
from app.planning.numerics.program import Limits
from app.planning.uncertainty.estimates import gap_termination
from app.planning.uncertainty.paths import all_paths
from app.planning.uncertainty.tree import ScenarioTree

_REFINEMENT = 16


def solve(case: Case, options: ExtensiveOptions, context: RunContext) -> Answer:
    context.report("building")
    graph = ScenarioGraph.of(case.scenario_set)
    tree = ScenarioTree.of(*all_paths(graph))
    gap = DEFAULT_GAP if options.gap is None else options.gap
    bounds, gap_of = Bounds(context), partial(gap_past_sunk, sunk=sunk_cost(case, graph))
    attempt = Attempt(case, graph, tree, accuracy_for(gap))
    context.report("solving")
    status, best = attempt.solve(options.solver, gap, None, context, bounds)
    if best is None:
        raise no_optimum(
            attempt.whole.formulation, tree.paths, status, Limits(None, context.observer.cancelled)
        )

    # Tangents are placed by the cost at full output, so they may be too few where the objective is small.
    while status == "optimal" and attempt.is_refinable and gap_of(best.cost, bounds.lower) > gap:
        attempt = Attempt(case, graph, tree, max(FINEST_ACCURACY, attempt.accuracy / _REFINEMENT))
        status, refined = attempt.solve(options.solver, gap, best.on, context, bounds)
        best = refined if refined and refined.cost < best.cost else best

    bound = bounds.lower if np.isfinite(bounds.lower) else None
    context.report("auditing", lower_bound=bound and min(bound, best.cost), objective=best.cost)
    reached = 0.0 if attempt.whole.formulation.is_linear else gap_of(best.cost, bounds.lower)
    cause: Termination = (context.interruption() or "time_limit") if status == "interrupted" else "stalled"
    return _answer(case, graph, best, gap_termination(reached, gap) or cause, bound)


def _answer(
    case: Case, graph: ScenarioGraph, best: Solved, termination: Termination, bound: float | None
) -> Answer:
    evaluation = Evaluation(case, graph, "every node")
    for plan in best.plans():
        evaluation.add(plan)
    notes = []
    if best.has_weightless_nodes:
        notes.append(
            "The risk measure gives some scenarios no weight. Their decisions keep every rule but need "
            "not be their cheapest, and they have no prices. A cvar_weight below 1 avoids this."
        )
    return Answer(evaluation.finish(), termination, "exact", bound, notes=notes, statistics=best.statistics)
