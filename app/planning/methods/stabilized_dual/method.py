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

_FOR_ALL_PATHS = (
    "A simulated path could not keep a hard rule, so the policy was made to allow for all of them."
    " A harsher path may still fail; a price on the rule avoids that."
)
_UNAIDED = (
    "Stores that counted on each other broke a hard rule, so each now keeps enough to meet it alone."
    " That costs more; a price on the rule avoids it."
)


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
    """After a dead end it tries again with more caution. If that fails too, it reports the first."""
    dead_ends = []
    for levels, notes in _ever_safer(by_name(case), problem.safe_levels, paths, context):
        rule = bellman_values(problem.dual, prices, levels)
        try:
            answer = simulate(case, control.MeritOrderController(rule, case), paths, context)
        except DeadEndError as error:
            dead_ends.append(error)
        else:
            return replace(answer, rule=rule, notes=[*notes, *answer.notes])
    raise dead_ends[0]


def _ever_safer(
    case: Case, levels: Floats, paths: Paths, context: RunContext
) -> Iterator[tuple[Floats, list[str]]]:
    def widened(unaided: bool) -> Floats:
        wider = levels
        for batch in paths.batches(paths_per_batch(case)):
            wider = tightest([wider, safe_levels(case, View(batch.graph, batch.paths), unaided)])
            if context.interruption():
                break
        return wider

    yield levels, []
    if paths.sampled:
        yield widened(False), [_FOR_ALL_PATHS]
    if len(levels) > 1:
        yield widened(True), [_UNAIDED, *[_FOR_ALL_PATHS] * paths.sampled]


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
