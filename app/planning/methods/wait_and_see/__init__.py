"""Each scenario solved with foresight. No real plan can do better, so the mean is a lower bound."""

from collections.abc import Iterator

from app.model.case import Case
from app.model.checks.wording import counted
from app.model.options.wait_and_see import WaitAndSeeOptions
from app.model.result import Termination
from app.model.two_stage import is_two_stage
from app.planning.answer import Answer
from app.planning.context import RunContext
from app.planning.evaluation.stream import KEPT_PATHS, Stream
from app.planning.formulation.curves import DEFAULT_GAP
from app.planning.formulation.sunk import gap_past_sunk, sunk_cost
from app.planning.methods.wait_and_see.batches import dynamic_programs, linear_programs
from app.planning.policies.paths import Paths
from app.planning.reservoir.assumptions import has_exact_program
from app.planning.reservoir.warm_up import warm_up
from app.planning.uncertainty.estimates import gap_termination


def solve(case: Case, options: WaitAndSeeOptions, context: RunContext) -> Answer:
    by_program = options.solver == "auto" and has_exact_program(case) and not is_two_stage(case)
    if by_program:
        context.off_the_clock(warm_up)
    context.report("building")
    paths = Paths.of(case, options.max_scenarios, options.seed, context.observer.cancelled)
    graph = paths.batch(0, 1).graph
    stream = Stream(case, graph, paths.kept_weights, paths.certain_stages, foresight=True)

    solved = retries = 0
    bound_sum = weight_sum = 0.0
    is_linear = True
    for each in (dynamic_programs if by_program else linear_programs)(case, paths, options, context):
        stream.add(each.batch, each.plan)
        bound_sum += (each.plan.weights * each.bounds).sum()
        weight_sum += each.plan.weights.sum()
        solved, retries, is_linear = solved + len(each.bounds), retries + each.retries, each.is_linear
        context.report("solving", iteration=solved)
    bound = float(bound_sum / weight_sum)
    context.report("auditing", iteration=solved, lower_bound=bound)

    findings, complete = stream.finish(), solved == paths.count
    termination: Termination | None = "optimal" if complete else None
    if complete and not is_linear:
        gap = DEFAULT_GAP if options.gap is None else options.gap
        termination = gap_termination(gap_past_sunk(findings.cost.mean, bound, sunk_cost(case, graph)), gap)
    return Answer(
        paths.with_routes(findings) if case.scenario_set.risk else findings,
        termination
        or context.interruption()
        or ("stalled" if complete and options.time_limit_seconds is None else "time_limit"),
        "relaxation",
        bound,
        sampled=paths.sampled or not complete,
        interval=paths.interval(findings.costs, findings.cost.mean, findings.weights)
        if paths.sampled
        else None,
        generation=paths.generation,
        notes=list(_notes(case, paths, solved)),
        statistics={"scenarios": solved, "solver_retries": retries, "dynamic_programs": solved * by_program},
    )


def _notes(case: Case, paths: Paths, solved: int) -> Iterator[str]:
    yield "Each scenario is planned knowing its whole future, so no operator can follow this plan."
    if paths.sampled or solved < paths.count:
        some = counted(solved, "scenario")
        yield f"The cost and the bound hold for the {some} solved, not for the whole case."
    if case.scenario_set.risk:
        yield "The cost and the bound are plain means, which no risk-adjusted cost can be below."
    if is_two_stage(case):
        yield "With foresight there is no plan ahead, so its dispatch and its reserve are left out."
    if solved > KEPT_PATHS:
        yield f"Quantiles by step and the table first_stage come from at most {KEPT_PATHS:,} scenarios."
