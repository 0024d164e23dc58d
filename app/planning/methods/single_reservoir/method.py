"""Runs the dynamic program, and audits its plan."""

import numpy as np

from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.options.single_reservoir import SingleReservoirOptions
from app.planning.answer import Answer
from app.planning.context import RunContext
from app.planning.evaluation.evaluation import Evaluation
from app.planning.formulation.curves import DEFAULT_GAP
from app.planning.reservoir.optimum import explained_optimum
from app.planning.reservoir.view import View
from app.planning.reservoir.warm_up import warm_up
from app.planning.uncertainty.estimates import gap_termination, relative_gap


def solve(case: Case, options: SingleReservoirOptions, context: RunContext) -> Answer:
    context.off_the_clock(warm_up)
    context.report("solving")
    graph = ScenarioGraph.of(case.scenario_set)
    plan, bounds = explained_optimum(case, View.of_one_path(graph), np.ones(1), context)
    bound = float(bounds[0])
    context.report("auditing", lower_bound=bound)
    evaluation = Evaluation(case, graph, "every step")
    evaluation.add(plan)
    findings = evaluation.finish()
    gap = DEFAULT_GAP if options.gap is None else options.gap
    termination = gap_termination(relative_gap(findings.cost.mean, bound), gap)
    return Answer(findings, termination or "stalled", "exact", bound)
