"""Finds the prices, turns them into Bellman values, and simulates those."""

from collections.abc import Iterator
from dataclasses import replace

from app.model.arrays import Floats
from app.model.case import Case
from app.model.checks.wording import listed, shown
from app.model.options.stabilized_dual import StabilizedDualOptions
from app.planning.answer import Answer
from app.planning.context import RunContext
from app.planning.methods.stabilized_dual import control
from app.planning.methods.stabilized_dual.ascent import Summit, climb
from app.planning.methods.stabilized_dual.bellman import bellman_values
from app.planning.methods.stabilized_dual.landing import has_joint_future
from app.planning.methods.stabilized_dual.order import by_name
from app.planning.methods.stabilized_dual.problem import Problem
from app.planning.methods.stabilized_dual.risk import penalised_series
from app.planning.methods.stabilized_dual.safety import safe_levels, tightest
from app.planning.methods.stabilized_dual.walk import DeadEndError
from app.planning.numerics.program import Limits
from app.planning.policies.paths import Paths
from app.planning.policies.simulation import simulate
from app.planning.reservoir.optimum import NoPlanError, explanation
from app.planning.reservoir.view import View, paths_per_batch
from app.planning.reservoir.warm_up import SMALLEST


def solve(case: Case, options: StabilizedDualOptions, context: RunContext) -> Answer:
    context.off_the_clock(_warm_up)
    context.report("building")
    paths = Paths.of(case, options.simulation_paths, options.seed, context.observer.cancelled)
    left = context.seconds_left
    limits = Limits(left and left / 4, context.observer.cancelled)
    problem = Problem.of(by_name(case), paths, options.risk_factor, limits)
    dual = problem.dual
    try:
        summit = climb(dual, options, context)
        answer = _simulated(case, problem, summit.prices, paths, context)
    except NoPlanError as error:
        raise explanation(case, dual.supply.view, error, context) from None
    statistics: dict[str, float | int | str] = {
        "iterations": summit.iterations,
        "penalised_dual_value": summit.value,
        "dual_standard_deviation": dual.deviation(summit.prices)[0],
    }
    return replace(
        answer,
        termination=summit.termination if answer.termination == "completed" else answer.termination,
        notes=[*_notes(case, problem, summit), *answer.notes],
        statistics=statistics | answer.statistics,
    )


def _simulated(case: Case, problem: Problem, prices: Floats, paths: Paths, context: RunContext) -> Answer:
    """Where a simulated path is harsher than any learned from, tries once more with room for them all."""

    def attempt(levels: Floats) -> Answer:
        rule = bellman_values(problem.dual, prices, levels)
        return replace(simulate(case, control.MeritOrderController(rule, case), paths, context), rule=rule)

    try:
        return attempt(problem.safe_levels)
    except DeadEndError:
        if not paths.sampled:
            raise
    levels = problem.safe_levels
    for batch in paths.batches(paths_per_batch(case)):
        levels = tightest([levels, safe_levels(by_name(case), View(batch.graph, batch.paths))])
        if context.interruption():
            break
    answer = attempt(levels)
    note = (
        "A simulated path could not keep a hard rule, so the policy was made to allow for all of them."
        " A harsher path may still fail; a price on the rule avoids that."
    )
    return replace(answer, notes=[note, *answer.notes])


def _warm_up() -> None:
    control.warm_up()
    problem = Problem.of(SMALLEST, Paths.of(SMALLEST), 0.0)
    bundle = problem.dual.bundle()
    bundle.iterate()
    bellman_values(problem.dual, bundle.centre, problem.safe_levels)


def _notes(case: Case, problem: Problem, summit: Summit) -> Iterator[str]:
    yield "The penalised dual value is neither a cost nor a bound. The objective is the simulated cost."
    if summit.termination != "completed":
        yield "The search was stopped before the prices had settled. The policy follows the best found."
    penalised = penalised_series(case.system)
    if names := [shown(name) for name in problem.spreads.series if name not in penalised]:
        yield f"The Bellman values know only the mean of {listed(names)}, not the spread."
    if has_joint_future(case):
        where = "do with every series at its mean" if problem.knows_ends else "began"
        yield (
            "A future cost joins several stores. Each store's Bellman values take it as if the others ended"
            f" where they {where}. The simulated cost counts it exactly."
        )
