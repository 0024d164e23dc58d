"""Each scenario solved with foresight. No real plan can do better, so the mean is a lower bound."""

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.options.wait_and_see import WaitAndSeeOptions
from app.model.result import Termination
from app.model.two_stage import is_two_stage
from app.planning.answer import Answer
from app.planning.context import RunContext
from app.planning.evaluation.evaluation import Evaluation
from app.planning.formulation.curves import DEFAULT_GAP
from app.planning.methods.wait_and_see.batches import dynamic_programs, linear_programs
from app.planning.reservoir.assumptions import has_exact_program
from app.planning.reservoir.warm_up import warm_up
from app.planning.uncertainty.estimates import gap_termination, mean_interval, relative_gap
from app.planning.uncertainty.paths import all_paths, sample_paths


def solve(case: Case, options: WaitAndSeeOptions, context: RunContext) -> Answer:
    by_program = options.solver == "auto" and has_exact_program(case) and not is_two_stage(case)
    if by_program:
        context.off_the_clock(lambda: warm_up(context))
    context.report("building")
    graph = ScenarioGraph.of(case.scenario_set)
    paths, weights, sampled = _scenarios(graph, options)

    evaluation = Evaluation(case, graph, "every scenario solved", foresight=True)
    solved = retries = 0
    bound_sum = weight_sum = 0.0
    is_linear = True
    batches = dynamic_programs if by_program else linear_programs
    for batch in batches(case, graph, paths, weights, options, context):
        plan = batch.plan
        evaluation.add(plan)
        bound_sum, weight_sum = (
            bound_sum + (plan.weights * batch.bounds).sum(),
            weight_sum + plan.weights.sum(),
        )
        solved, retries, is_linear = solved + len(plan.paths), retries + batch.retries, batch.is_linear
        context.report("solving", iteration=solved)
    bound = float(bound_sum / weight_sum)
    context.report("auditing", iteration=solved, lower_bound=bound)

    complete = solved == len(paths)
    notes = ["Each scenario is planned knowing its whole future, so no operator can follow this plan."]
    if sampled or not complete:
        notes.append(
            f"The cost and the bound hold for the {solved:,} scenarios solved, not for the whole case."
        )
    if case.scenario_set.risk:
        notes.append("The cost and the bound are plain means, which no risk-adjusted cost can be below.")
    if is_two_stage(case):
        notes.append("With foresight there is no plan ahead, so its dispatch and its reserve are left out.")
    findings = evaluation.finish()
    termination: Termination | None = "optimal" if complete else None
    if complete and not is_linear:
        gap = DEFAULT_GAP if options.gap is None else options.gap
        termination = gap_termination(relative_gap(findings.cost.mean, bound), gap)
    return Answer(
        findings,
        termination
        or context.interruption()
        or ("stalled" if complete and options.time_limit_seconds is None else "time_limit"),
        "relaxation",
        bound,
        sampled=sampled or not complete,
        interval=mean_interval(findings.costs) if sampled else None,
        notes=notes,
        statistics={"scenarios": solved, "solver_retries": retries, "dynamic_programs": solved * by_program},
    )


def _scenarios(graph: ScenarioGraph, options: WaitAndSeeOptions) -> tuple[Ints, Floats, bool]:
    if graph.tree_widths()[-1] <= options.max_scenarios:
        return *all_paths(graph), False
    paths = sample_paths(graph, options.max_scenarios, np.random.default_rng(options.seed))
    return paths, np.ones(len(paths)), True
