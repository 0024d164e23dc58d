"""Sets a plan beside one that knows the future and one that expects its mean.

Costs are compared scenario by scenario, so in a sample the luck that all three share cancels out.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.information import ValueOfInformation
from app.model.result import PlanningError
from app.planning.answer import Answer
from app.planning.context import RunContext
from app.planning.evaluation.auditor import Auditor
from app.planning.formulation.curves import accuracy_for
from app.planning.formulation.formulate import Formulation, formulate
from app.planning.information.planners import Planners, UnsolvedError
from app.planning.information.releases import first_releases
from app.planning.plan import Plan
from app.planning.uncertainty.estimates import mean_interval

MOST_SCENARIOS = 1000
SAMPLE = 100


def with_information(answer: Answer, case: Case, graph: ScenarioGraph, context: RunContext) -> Answer:
    """For a continuous case with no risk measure. Without time to finish, it adds only a note."""
    findings = answer.findings
    if not findings.audit.passed:
        return answer
    context.report("simulating")
    chosen, weights, draws = _scenarios(answer, context.options.seed)
    paths, costs = findings.paths[chosen], findings.costs[chosen]
    formulation = formulate(case, graph, accuracy=accuracy_for(context.options.gap))
    planners, notes = Planners(formulation.staircase, graph, context), list(answer.notes)
    try:
        knowing = planners.with_foresight(paths)
        expecting = planners.on_the_mean(paths)
    except UnsolvedError:
        cause = "the run was stopped first" if context.interruption() else "a scenario could not be solved"
        return replace(answer, notes=[*notes, f"There is no value of information, since {cause}."])

    saved = costs - _audited_costs(formulation, paths, weights, knowing)
    lost = None if expecting is None else _audited_costs(formulation, paths, weights, expecting) - costs
    if lost is None:
        notes.append(
            "Planning on the mean future leaves some scenario unable to keep a hard rule, so the stochastic "
            "solution has no finite value."
        )
    if draws is not None:
        notes.append(f"The value of information is estimated from a sample of {len(draws)} scenarios.")
    perfect = float((weights * saved).sum())
    value = ValueOfInformation(
        wait_and_see=findings.cost.mean - perfect,
        perfect_information=perfect,
        stochastic_solution=None if lost is None else float((weights * lost).sum()),
        scenarios=len(paths if draws is None else draws),
        perfect_information_margin=_margin(saved, draws),
        stochastic_solution_margin=_margin(lost, draws),
        first_releases=first_releases(
            case, graph, findings, weights, _plans(formulation, paths, weights, knowing)
        ),
    )
    return replace(answer, value_of_information=value, notes=notes)


def _scenarios(answer: Answer, seed: int) -> tuple[Ints, Floats, Ints | None]:
    """Which of the plan's paths to solve, their weights and, for a sample, the one that each draw gave."""
    weights = answer.findings.weights
    if len(weights) <= MOST_SCENARIOS and not answer.sampled:
        return np.arange(len(weights)), weights, None
    drawn = np.random.default_rng(seed).choice(len(weights), SAMPLE, p=weights)
    chosen, draws, counts = np.unique(drawn, return_inverse=True, return_counts=True)
    return chosen, counts / SAMPLE, draws


def _margin(differences: Floats | None, draws: Ints | None) -> float | None:
    interval = None if differences is None or draws is None else mean_interval(differences[draws])
    return None if interval is None else (interval.high - interval.low) / 2


def _plans(formulation: Formulation, paths: Ints, weights: Floats, x: Floats) -> Iterator[Plan]:
    for first in range(0, len(paths), formulation.paths_per_batch):
        batch = slice(first, first + formulation.paths_per_batch)
        no_prices = np.zeros((len(paths[batch]), formulation.staircase.first_row[-1]))
        yield formulation.plan(paths[batch], weights[batch], x[batch], no_prices)


def _audited_costs(formulation: Formulation, paths: Ints, weights: Floats, x: Floats) -> Floats:
    graph, costs = formulation.graph, []
    auditor = Auditor(formulation.case, graph)
    for plan in _plans(formulation, paths, weights, x):
        auditor.replay(plan)
        costs.append(plan.cost)
    audit = auditor.verdict.audit("", len(paths), lambda scenario, step: graph.describe(paths[scenario]))
    if not audit.passed:
        message = "A plan behind the value of information failed its audit."
        raise PlanningError("audit_failed", message, audit.violations)
    return np.concatenate(costs)
