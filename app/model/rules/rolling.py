"""The rule of `rolling-horizon`. Its forecasts come from the recipe of the case that it is stored with."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import PlainValidator, StrictBool, WithJsonSchema

from app.model.base import Input
from app.model.case import Case
from app.model.checks.wording import shown
from app.model.faults import Fault, field_path
from app.model.graph import ScenarioGraph
from app.model.recipe import Autoregressive, Gaussian, Outages, Recipe
from app.model.runs import SAME_HOURS, hours_into
from app.model.timeline import Timeline

LEAST_RISK, MOST_RISK = 0.001, 0.5
MOST_FORECASTS = 2_000_000
"""Steps times blocks: each step forecasts every later block."""


def _risk_levels(value: Any) -> float | list[float]:
    levels = value if isinstance(value, list) else [value]
    if not levels or not all(isinstance(each, float) and LEAST_RISK <= each <= MOST_RISK for each in levels):
        raise ValueError(f"must be a number from {LEAST_RISK} to {MOST_RISK}, or a list of such numbers")
    return levels if isinstance(value, list) else levels[0]


_LEVEL = {"type": "number", "minimum": LEAST_RISK, "maximum": MOST_RISK}
RiskLevels = Annotated[
    float | list[float],
    PlainValidator(_risk_levels),
    WithJsonSchema({"anyOf": [_LEVEL, {"type": "array", "items": _LEVEL, "minItems": 1}]}),
]


class Caution(Input):
    risk_level: RiskLevels = 0.19
    """The chance that each later limit is missed. A list gives it 1, 2, ... steps ahead, and its last entry
    holds from then."""
    constraints: Literal["chance", "cvar"] = "chance"
    """With `cvar`, a limit holds for the mean of the worst outcomes, whose probability is `risk_level`."""
    replan: StrictBool = True
    """Otherwise the first plan is kept, and only cut back where it does not fit: a rival to compare with."""


class RollingRule(Caution):
    kind: Literal["rolling"]

    def faults(self, policy_case: Case, case: Case) -> Iterator[Fault]:
        """Why this rule, with the forecasts of `policy_case`, cannot run `case`."""
        for reason in refusals(policy_case):
            yield Fault(path="case", message=f"rolling-horizon {reason}")
        forecast = {*policy_case.scenario_set.series, *uncertain_series(policy_case)}
        uncertain, given = uncertain_series(case), case.scenario_set.series
        for reason in _uncertain_shapes(case, {*uncertain, *uncertain_series(policy_case)}):
            yield Fault(path="rule", message=f"rolling-horizon {reason}")
        own, run = (Timeline.of(each.scenario_set.horizon) for each in (policy_case, case))
        ends_sooner = hours_into(own, run.start) + run.step_hours.sum() < own.step_hours.sum() - SAME_HOURS
        for name in dict.fromkeys([*given, *uncertain]):
            if name not in forecast and (ends_sooner or name not in given):
                message = (
                    f"has no later values of the series {shown(name)}, which the rule must look ahead to"
                )
                yield Fault(path="case.scenario_set.series", message=message)


def uncertain_series(case: Case) -> list[str]:
    uncertainty = case.scenario_set.uncertainty
    if isinstance(uncertainty, Recipe):
        return [name for source in uncertainty.sources for name in source.names]
    series = ScenarioGraph.of(case.scenario_set).series if uncertainty else {}
    return [name for name, values in series.items() if len(values) > 1]


def refusals(case: Case) -> Iterator[str]:
    """What the rule cannot forecast. Each reason follows the method's name."""
    timeline, recipe = Timeline.of(case.scenario_set.horizon), case.scenario_set.uncertainty
    if timeline.steps * timeline.slots > MOST_FORECASTS:
        size = f"{timeline.steps:,} x {timeline.slots:,}"
        yield f"takes a horizon whose steps times blocks are at most {MOST_FORECASTS:,}, not {size}"
    if not isinstance(recipe, Recipe):
        return
    for number, source in enumerate(recipe.sources):
        where = field_path("scenario_set", "uncertainty", "sources", number)
        if not isinstance(source, Autoregressive | Gaussian | Outages):
            yield f"does not take a source of the kind '{source.kind}' ({where})"
    if recipe.memory_loss_after_steps:
        yield "does not take a recipe with memory loss"
    yield from _uncertain_shapes(case, set(uncertain_series(case)))


def _uncertain_shapes(case: Case, uncertain: set[str]) -> Iterator[str]:
    """A curve is cut into pieces over all that these fields may be, which would let a path see its future."""
    system = case.system
    fields: list[tuple[str, str, object]] = []
    for name, unit in system.thermal_units.items():
        if unit.cost_curve or unit.quadratic_costs:
            limits = unit.min_mw, unit.max_mw, unit.availability
            fields += [("a thermal unit with a cost curve", name, limit) for limit in limits]
    for name, contract in system.delivery_contracts.items():
        fields += [("a delivery contract", name, limit) for limit in (contract.min_mw, contract.max_mw)]
    for _, name, store in system.stores() if case.scenario_set.future_costs else ():
        fields += [("a store beside future costs", name, limit) for limit in (store.min, store.max)]
    for what, name in dict.fromkeys((what, name) for what, name, limit in fields if limit in uncertain):
        yield f"does not take uncertain limits on {what} ({shown(name)})"
