"""Finds the prices, turns them into Bellman values, and simulates those."""

from collections.abc import Iterator
from dataclasses import replace

from app.model.case import Case
from app.model.checks.wording import listed, shown
from app.model.options.stabilized_dual import StabilizedDualOptions
from app.planning.answer import Answer
from app.planning.context import RunContext
from app.planning.methods.stabilized_dual import control
from app.planning.methods.stabilized_dual.ascent import Summit, climb
from app.planning.methods.stabilized_dual.bellman import bellman_values
from app.planning.methods.stabilized_dual.problem import Problem
from app.planning.methods.stabilized_dual.risk import penalised_series
from app.planning.policies.paths import Paths
from app.planning.policies.simulation import simulate
from app.planning.reservoir.optimum import NoPlanError, explanation
from app.planning.reservoir.warm_up import SMALLEST


def solve(case: Case, options: StabilizedDualOptions, context: RunContext) -> Answer:
    context.off_the_clock(lambda: _warm_up(context))
    context.report("building")
    paths = Paths.of(case.scenario_set, options.simulation_paths, options.seed, context.observer.cancelled)
    problem = Problem.of(case, paths, options.risk_factor)
    dual = problem.dual
    try:
        summit = climb(dual, options, context)
        rule = bellman_values(dual, summit.prices, problem.safe_levels)
    except NoPlanError as error:
        raise explanation(case, dual.supply.view, error, context) from None
    answer = simulate(case, control.MeritOrderController(rule, case), paths, context)
    statistics: dict[str, float | int | str] = {
        "iterations": summit.iterations,
        "penalised_dual_value": summit.value,
        "dual_standard_deviation": dual.deviation(summit.prices)[0],
    }
    return replace(
        answer,
        termination=summit.termination if answer.termination == "completed" else answer.termination,
        rule=rule,
        notes=[*_notes(case, problem, summit), *answer.notes],
        statistics=statistics | answer.statistics,
    )


def _warm_up(context: RunContext) -> None:
    control.warm_up(context)
    problem = Problem.of(SMALLEST, Paths.of(SMALLEST.scenario_set), 0.0)
    bundle = problem.dual.bundle()
    bundle.iterate()
    bellman_values(problem.dual, bundle.centre, problem.safe_levels)


def _notes(case: Case, problem: Problem, summit: Summit) -> Iterator[str]:
    yield "The penalised dual value is neither a cost nor a bound. The objective is the simulated cost."
    if summit.termination != "completed":
        yield "The search was stopped before the prices had settled. The policy follows the best found."
    penalised = penalised_series(case.system)
    if names := [shown(name) for name in problem.moments.series if name not in penalised]:
        yield f"The Bellman values know only the mean of {listed(names)}, not the spread."
    if any(len(future.stores()) > 1 for future in case.scenario_set.future_costs):
        yield (
            "A future cost joins several stores. Each store's Bellman values take it as if the others ended"
            " where they began. The simulated cost counts it exactly."
        )
