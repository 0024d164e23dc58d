"""The rule of `robust`: keep to one schedule, and pay for whatever imbalance demand then causes."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from app.model.base import Input, Name, Number
from app.model.case import Case
from app.model.checks.report import Report, Spot
from app.model.checks.uses import find_uses
from app.model.checks.wording import shown
from app.model.faults import Fault, field_path
from app.model.graph import ScenarioGraph
from app.model.recipe import Recipe
from app.model.system import System
from app.model.timeline import Timeline, spread


class FixedSchedule(Input):
    kind: Literal["schedule"]
    zone: Name
    """Whose demand may differ from the forecast."""
    production_cost: Number
    supply_mw: list[Number]
    """What the schedule gives that zone in each step."""
    decisions: dict[Name, dict[Name, dict[Name, list[Number]]]]
    """As a result's `schedule`, but for that zone's shortage and surplus."""

    def faults(self, policy_case: Case, case: Case) -> Iterator[Fault]:
        """A schedule cannot react, so `case` may differ from `policy_case` in the zone's demand alone."""
        if faults := list(self._own_faults(policy_case)):
            yield from faults
        elif case is not policy_case:
            for field in _differences(policy_case, case, self.zone):
                why = f"a schedule is followed whole, and only the demand of {shown(self.zone)} may differ"
                yield Fault(path="", message=f"does not fit the case: {field}, but {why}")

    def _own_faults(self, case: Case) -> Iterator[Fault]:
        zone, steps = case.system.zones.get(self.zone), Timeline.of(case.scenario_set.horizon).slots
        if zone is None or zone.imbalance_penalty is None:
            yield Fault(path="rule.zone", message="must be a zone of the case that has an imbalance_penalty")
        lists = {"rule.supply_mw": self.supply_mw} | {
            field_path("rule", "decisions", kind, name, quantity): values
            for kind, assets in self.decisions.items()
            for name, quantities in assets.items()
            for quantity, values in quantities.items()
        }
        for path in (path for path, values in lists.items() if len(values) != steps):
            yield Fault(path=path, message=f"must have {steps:,} entries, one for each step")


def _differences(learned: Case, case: Case, zone: str) -> Iterator[str]:
    ours, theirs = case.scenario_set, learned.scenario_set
    timeline, learned_timeline = Timeline.of(ours.horizon), Timeline.of(theirs.horizon)
    if (timeline.start, timeline.slots) != (learned_timeline.start, learned_timeline.slots):
        yield "scenario_set.horizon is only a part of the schedule's"
        return
    # Recent values serve only to draw demands.
    state = ours.initial_state.model_copy(update={"recent_values": theirs.initial_state.recent_values})
    if state != theirs.initial_state:
        yield "scenario_set.initial_state is not the schedule's"
    if ours.future_costs != theirs.future_costs:
        yield "scenario_set.future_costs is not the schedule's"
    system, learned_system = _without_demand(case.system, zone), _without_demand(learned.system, zone)
    for field in (field for field in System.model_fields if field not in ("name", "description")):
        if getattr(system, field) != getattr(learned_system, field):
            yield f"system.{field} is not the schedule's"
    uncertain, blocks = _uncertain(case), np.diff(timeline.first_slot)
    for name in dict.fromkeys(use.series for use in find_uses(Spot(Report()), system)):
        if name in uncertain:
            yield f"the series {shown(name)} is uncertain"
        elif (spread(ours.series[name], blocks) != spread(theirs.series.get(name, np.nan), blocks)).any():
            yield f"the series {shown(name)} is not the schedule's"


def _without_demand(system: System, name: str) -> System:
    zones = {
        each: zone.model_copy(update={"demand_mw": 0.0}) if each == name else zone
        for each, zone in system.zones.items()
    }
    return system.model_copy(update={"zones": zones})


def _uncertain(case: Case) -> set[str]:
    """The series whose values are not, or not only, the scenario set's own."""
    scenario_set = case.scenario_set
    if isinstance(recipe := scenario_set.uncertainty, Recipe):
        return {name for source in recipe.sources for name in source.names}
    own = ScenarioGraph.of(scenario_set.model_copy(update={"uncertainty": None})).series
    tables = ScenarioGraph.of(scenario_set).series
    return {name for name, table in tables.items() if name not in own or (table != own[name]).any()}
