"""From an admitted case to an audited result."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib import import_module

import pyarrow as pa
from pydantic import TypeAdapter

from app.model.case import Case
from app.model.checks.draws import check_draws
from app.model.faults import InvalidInputError
from app.model.generation import Generation
from app.model.graph import ScenarioGraph
from app.model.policy import Policy
from app.model.recipe import Recipe, Resampled, Source
from app.model.result import PathFigures, PlanningError, Result, Step, TableInfo
from app.model.scenario_set import ScenarioSet
from app.model.timeline import Timeline
from app.planning.answer import Answer
from app.planning.context import Arrays, Observer, RunContext, Work
from app.planning.policies.outline import inputs_outline
from app.planning.registry import Admission
from app.planning.uncertainty.estimates import relative_gap
from app.planning.uncertainty.generate import generate
from app.planning.uncertainty.tree import ScenarioTree

# A bound may pass the audited cost by this share of it before one of the two must be wrong.
_BOUND_TOLERANCE = 1e-6
_STEPS = TypeAdapter(list[Step])


@dataclass(frozen=True)
class Report:
    result: Result
    tables: dict[str, pa.Table]
    policy: Policy | None
    scenario_set: ScenarioSet | None = None
    """What a recipe yielded, when the method was handed that in its place."""


def run(case: Case, admission: Admission, observer: Observer | None = None) -> Report:
    """Raises `PlanningError` when there is no audited plan to give."""
    with following_a_recipe():
        return _run(case, admission, observer)


@contextmanager
def following_a_recipe() -> Iterator[None]:
    """Some of a recipe's faults show only now, too late to refuse the job."""
    try:
        yield
    except InvalidInputError as error:
        raise PlanningError("no_plan", f"The recipe gave no usable scenarios: {error}") from None


def work_for(case: Case, admission: Admission, setup: Arrays) -> Work:
    """What a helper does with each task of another worker's run. Only that run watches the time limit."""
    options = admission.options.model_copy(update={"time_limit_seconds": None})
    context = RunContext(options, Observer(), admission.policy)
    work: Work = import_module(admission.method.module).helper(case, options, context, setup)
    return work


def with_scenarios(case: Case, stop: Callable[[], bool]) -> tuple[Case, Generation]:
    """The case with what its recipe yields in the recipe's place."""
    generated, generation = generate(case.scenario_set, stop)
    check_draws(case.system, ScenarioGraph.of(generated))
    return case.model_copy(update={"scenario_set": generated}), generation


def _run(case: Case, admission: Admission, observer: Observer | None) -> Report:
    method = import_module(admission.method.module)
    context = RunContext(admission.options, observer or Observer(), admission.policy)
    given, generated, generation = case, None, None
    if isinstance(case.scenario_set.uncertainty, Recipe) and not admission.method.reads_recipes:
        context.report("generating")
        case, generation = with_scenarios(case, lambda: context.interruption() is not None)
        generated = case.scenario_set
    if context.observer.crew:
        context.observer.crew.brief(case)
    answer: Answer = method.solve(case, admission.options, context)
    answer = replace(answer, generation=answer.generation or generation)
    audit = answer.findings.audit
    if not audit.passed:
        raise PlanningError("audit_failed", "The plan failed its audit and is withheld.", audit.violations)
    result = _result(case, admission, answer, context)
    followed = admission.policy if admission.method.takes_policy == "always" else None
    result.schedule = answer.findings.schedule  # the audit has checked each of its many numbers
    result.inputs, result.paths = inputs_outline(given, followed), _path_figures(given, answer)
    policy = None
    if answer.rule is not None:
        policy = Policy(
            format_version=1, method=result.method, options=result.options, case=case, rule=answer.rule
        )
    tables = {name: table.data for name, table in answer.findings.tables.items()}
    return Report(result, tables, policy, generated)


def _path_figures(given: Case, answer: Answer) -> PathFigures:
    costs, recipe = answer.findings.tables["costs"].data, given.scenario_set.uncertainty
    are_draws = answer.sampled and answer.interval is not None
    if isinstance(recipe, Recipe) and not recipe.is_reshaped and not answer.sampled:
        are_draws = any(map(_is_random, recipe.sources))
    columns = {name: costs[name].to_pylist() for name in PathFigures.model_fields if name != "are_draws"}
    return PathFigures(are_draws=are_draws, **columns)


def _is_random(source: Source) -> bool:
    return source.order == "random" if isinstance(source, Resampled) else source.kind != "paths"


def _result(case: Case, admission: Admission, answer: Answer, context: RunContext) -> Result:
    findings, risk = answer.findings, case.scenario_set.risk
    horizon = answer.horizon or case.scenario_set.horizon
    cost, exact = findings.cost, answer.objective_kind in ("exact", "upper_bound")
    objective = cost.mean if answer.upper_bound is None else answer.upper_bound
    if robustness := answer.robustness:
        objective = robustness.production_cost + robustness.penalty
    if risk and not answer.sampled:
        adjusted = ScenarioTree.of(findings.paths, findings.weights).risk_adjusted(findings.costs, risk)
        cost = cost.model_copy(update={"risk_adjusted": adjusted})
        objective = adjusted if exact else objective
    bound = answer.lower_bound
    if exact and bound is not None:
        bound = _reconciled(bound, objective, sum(map(abs, cost.by_kind.values())))
    timeline = Timeline.of(horizon)
    steps = zip(timeline.step_starts(), timeline.step_hours.tolist(), strict=True)
    return Result(
        method=admission.method.name,
        method_reason=admission.reason,
        options=admission.options.model_dump(mode="json"),
        termination=answer.termination,
        objective=objective,
        objective_kind=answer.objective_kind,
        objective_interval=answer.interval,
        sampled=answer.sampled,
        lower_bound=bound,
        gap=relative_gap(objective, bound) if exact and bound is not None else None,
        audit=findings.audit,
        notes=answer.notes,
        cost=cost,
        energy_mwh=findings.energy_mwh,
        shortfalls=findings.shortfalls,
        time_zone=horizon.time_zone,
        steps=_STEPS.validate_python({"start": start, "hours": hours} for start, hours in steps),
        schedule={},
        water_values=findings.water_values,
        zone_prices=findings.zone_prices,
        reserve_prices=findings.reserve_prices,
        dual_prices=answer.dual_prices,
        storage=findings.storage,
        value_of_information=answer.value_of_information,
        robustness=robustness,
        generation=answer.generation,
        has_policy=answer.rule is not None,
        convergence=context.convergence,
        statistics=answer.statistics,
        tables={
            name: TableInfo(
                rows=len(table.data), columns=table.data.column_names, description=table.description
            )
            for name, table in findings.tables.items()
        },
        seconds=context.seconds,
    )


def _reconciled(bound: float, cost: float, gross_cost: float) -> float:
    """A bound above the cost of a real plan is rounding when it is slight, and a fault when it is not."""
    if bound - cost > _BOUND_TOLERANCE * max(1.0, gross_cost, abs(cost)):
        message = (
            f"The lower bound {bound:.10g} exceeds the audited cost {cost:.10g}, so neither is reported."
        )
        raise PlanningError("audit_failed", message)
    return min(bound, cost)
