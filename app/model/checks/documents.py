"""Runs every check that applies to a kind of document."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from app.model.case import Case
from app.model.checks.commitment import check_commitment
from app.model.checks.demand_set import check_demand_set, check_demand_zone
from app.model.checks.future import check_future_costs
from app.model.checks.horizon import Layout, check_horizon, timeline_without_blocks
from app.model.checks.hydro import check_hydro
from app.model.checks.power import check_power
from app.model.checks.reach import Reach, reaches
from app.model.checks.recipe import check_recipe
from app.model.checks.report import Report, Spot
from app.model.checks.reserves import check_reserves
from app.model.checks.river import check_river
from app.model.checks.salvage import read
from app.model.checks.schema import Shape
from app.model.checks.series import Catalogue, check_coverage, check_recent_values, lay_out
from app.model.checks.shape_messages import date_message
from app.model.checks.sources import Clock
from app.model.checks.state import check_state
from app.model.checks.stores import check_stores
from app.model.checks.switching import check_switching
from app.model.checks.uncertainty import check_two_stage, check_uncertainty
from app.model.checks.unreadable import UNREADABLE
from app.model.checks.uses import check_unused, check_uses, find_uses
from app.model.checks.values import Values
from app.model.checks.wording import shown
from app.model.demand_set import DemandSet
from app.model.faults import InvalidInputError
from app.model.recipe import Recipe
from app.model.scenario_set import ScenarioSet
from app.model.system import System
from app.model.timeline import Timeline
from app.model.uncertainty import TwoStage

FORMAT_VERSION = 1
_CASE, _SYSTEM, _SCENARIO_SET = Shape(Case), Shape(System), Shape(ScenarioSet)


def parse_case(document: object) -> Case:
    """Raises `InvalidInputError` with every fault of the case."""
    at = Spot(Report())
    _check_version(at / "format_version", _given(document, "format_version"))
    case: Case = read(at, _CASE, document)
    _check_start(at / "scenario_set", _given(document, "scenario_set"))
    if case is not UNREADABLE:
        _check(at / "system", case.system, at / "scenario_set", case.scenario_set)
    _raise_faults(at)
    return case


def parse_system(document: object) -> System:
    """Raises `InvalidInputError` with every fault that does not depend on a scenario set."""
    at = Spot(Report())
    system: System = read(at, _SYSTEM, document)
    _check(at, system, at, UNREADABLE)
    _raise_faults(at)
    return system


def parse_scenario_set(document: object) -> ScenarioSet:
    """Raises `InvalidInputError` with every fault that does not depend on a system."""
    at = Spot(Report())
    scenario_set: ScenarioSet = read(at, _SCENARIO_SET, document)
    _check_start(at, document)
    _check(at, UNREADABLE, at, scenario_set)
    _raise_faults(at)
    return scenario_set


def _check(system_at: Spot, system: System, at: Spot, scenario_set: ScenarioSet) -> None:
    uses = [] if system is UNREADABLE else find_uses(system_at, system)
    values, layout, uncertain, two_stage = Values(), None, set[str](), False
    if scenario_set is not UNREADABLE:
        layout = check_horizon(at / "horizon", scenario_set.horizon)
        catalogue = _check_uncertain_series(at, scenario_set, layout)
        uncertain = {*catalogue.uncertain, *catalogue.drawn}
        two_stage = isinstance(scenario_set.uncertainty, TwoStage)
        if two_stage:
            check_two_stage(at, scenario_set)
        if isinstance(given := scenario_set.uncertainty, DemandSet):
            check_demand_set(at, scenario_set, given, layout)
            check_demand_zone(at / "uncertainty" / "zone", given, system)
        if layout is not None:
            values = lay_out(at, scenario_set, catalogue, layout)
        check_uses(uses, catalogue, values)
        check_coverage(
            catalogue, excused=set() if system is UNREADABLE else check_unused(at, uses, catalogue)
        )
    if system is UNREADABLE:
        return
    for check in (check_power, check_river, check_hydro, check_stores):
        check(system_at, system, values)
    check_commitment(system_at, system, layout, uncertain)
    check_reserves(system_at, system, values, two_stage)
    if scenario_set is not UNREADABLE:
        check_future_costs(at / "future_costs", scenario_set.future_costs, system)
    if scenario_set is not UNREADABLE and (state := scenario_set.initial_state) is not UNREADABLE:
        check_state(at / "initial_state", state, system_at, system, values)
        if layout and (timeline := timeline_without_blocks(at / "horizon", scenario_set.horizon)):
            check_switching(system_at, system, at / "initial_state", state, timeline, values)


def _check_uncertain_series(at: Spot, scenario_set: ScenarioSet, layout: Layout | None) -> Catalogue:
    uncertainty, horizon = scenario_set.uncertainty, scenario_set.horizon
    outcomes = check_uncertainty(at / "uncertainty", uncertainty, layout)
    drawn: dict[str, Reach] | None = {}
    if isinstance(uncertainty, Recipe):
        is_sound = layout is not None and not (at / "horizon").faulty_within
        clock = Clock(Timeline.of(horizon), ZoneInfo(horizon.time_zone)) if is_sound else None
        check_recipe(at, scenario_set, uncertainty, clock)
        drawn = reaches(at, uncertainty, scenario_set)
    catalogue = Catalogue(scenario_set, outcomes, drawn)
    check_recent_values(at / "initial_state" / "recent_values", scenario_set, catalogue)
    return catalogue


def _given(document: object, key: str) -> Any:
    return document.get(key) if isinstance(document, Mapping) else None


def _check_version(at: Spot, version: object) -> None:
    if version is True:  # which Python holds equal to 1
        at.fault(f"must be {FORMAT_VERSION}, but is true")
    if type(version) is int and version > FORMAT_VERSION:
        at.fault(
            f"is {shown(version)}, but this Headrace reads only version {FORMAT_VERSION}; use a newer one"
        )
        _raise_faults(at)  # the rest follows rules that are not known here


def _check_start(at: Spot, scenario_set: object) -> None:
    """The model alone would take a start of 2030 or "20300101" for so many seconds after 1970."""
    start, spot = _given(_given(scenario_set, "horizon"), "start"), at / "horizon" / "start"
    is_date = isinstance(start, datetime) or (isinstance(start, str) and ":" in start)
    if start is not None and not is_date and not spot.faulty:
        spot.fault(date_message(start))


def _raise_faults(at: Spot) -> None:
    if at.report.count:
        raise InvalidInputError(at.report.faults())
