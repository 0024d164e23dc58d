"""The days of a demand set as a fan, on which a schedule can be tried."""

from collections.abc import Iterator

import numpy as np

from app.model.arrays import Floats
from app.model.case import Case
from app.model.checks.wording import shown
from app.model.demand_set import DemandSet
from app.model.faults import Fault
from app.model.forecast_errors import split
from app.model.graph import ScenarioGraph
from app.model.outcome import Outcome
from app.model.policy import Policy
from app.model.rules.schedule import FixedSchedule
from app.model.uncertainty import Fan


def faults_of_days(case: Case, policy: Policy) -> Iterator[Fault]:
    given, rule = case.scenario_set.uncertainty, policy.rule
    if not isinstance(given, DemandSet):
        return
    if not isinstance(rule, FixedSchedule):
        message = f"was learned by {policy.method}, which does not take uncertainty of the kind 'demand_set'"
        yield Fault(path="policy", message=message)
    elif rule.zone != given.zone:
        message = (
            f"lets the demand of {shown(rule.zone)} differ, but the demand set is of {shown(given.zone)}"
        )
        yield Fault(path="policy", message=message)
    elif given.scenarios is None and given.past_errors is None:
        message = f"simulate needs days to run, and a {given.shape} that is given directly has none"
        yield Fault(path="method", message=f"{message}; give scenarios, past_errors, a fan or a recipe")


def on_its_days(case: Case) -> tuple[Case, list[str]]:
    """The case with a fan in place of any demand set, and a note on what the fan holds."""
    scenario_set, given = case.scenario_set, case.scenario_set.uncertainty
    if not isinstance(given, DemandSet):
        return case, []
    zone, series = case.system.zones[given.zone], "demand with errors"
    while series in scenario_set.series:
        series += "'"
    forecast = ScenarioGraph.of(scenario_set).values(zone.demand_mw)[0]
    days: list[tuple[str | None, float | None, Floats]]
    if past := given.past_errors:
        seen, unseen = split(past)
        rows, first = (unseen, len(seen)) if len(unseen) else (seen, 0)
        days = [(f"errors_mw[{number}]", None, row) for number, row in enumerate(rows, first)]
        which = "that were held out" if len(unseen) else "from which the set was built, as none were held out"
        note = f"The paths are the forecast plus the past errors {which}."
    else:
        days = [(each.name, each.probability, np.array(each.error_mw)) for each in given.scenarios or []]
        note = "The paths are the scenarios of the demand set."
    paths = [
        Outcome(name=name, probability=chance, series={series: (forecast + errors).tolist()})
        for name, chance, errors in days
    ]
    zones = case.system.zones | {given.zone: zone.model_copy(update={"demand_mw": series})}
    parts = {
        "system": case.system.model_copy(update={"zones": zones}),
        "scenario_set": scenario_set.model_copy(update={"uncertainty": Fan(kind="fan", paths=paths)}),
    }
    return case.model_copy(update=parts), [note]
