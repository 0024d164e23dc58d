"""Committed units: when they may switch, how fast they may move, and what starts and idling cost."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from app.model.arrays import Bools, Floats
from app.model.commitment import Commitment
from app.model.state import UnitState
from app.planning.evaluation.audit.fleet import Fleet
from app.planning.evaluation.audit.levels import check_levels
from app.planning.evaluation.audit.tiers import padded
from app.planning.evaluation.audit.tolerance import HOURS_TOLERANCE, STATUS


@dataclass(frozen=True)
class _Switches:
    starts: Bools
    """In the first step on."""
    stops: Bools
    """In the first step off."""
    hours: Floats
    """How long the unit has been on, or off, as each step begins."""


def check_commitment(fleet: Fleet, minimum: Floats) -> None:
    rules = [unit.commitment for unit in fleet.units if unit.commitment is not None]
    initial = [fleet.replay.case.scenario_set.initial_state.thermal_units[name] for name in fleet.names]
    switches = _switches(fleet, initial)
    _check_status(fleet, rules, switches)
    _check_movement(fleet, rules, initial, switches, minimum)
    if any(rule.max_starts_per_day is not None for rule in rules):
        _check_starts_per_day(fleet, rules, initial, switches.starts)
    for name, unit, rule in zip(fleet.names, fleet.units, rules, strict=True):
        if rule.levels:
            check_levels(Fleet(fleet.replay, [name], [unit]), rule.levels)
    if any(no_load := [rule.no_load_cost_per_hour for rule in rules]):
        fleet.pay_per_hour("no_load", fleet.by_slot(no_load))
    if any(rule.start_cost or rule.start_categories or rule.cooling for rule in rules):
        fleet.pay("starts", switches.starts * _start_cost(fleet, rules, switches.hours))


def _before(values: Floats, initial: Floats) -> Floats:
    """In the step before each."""
    earlier = np.roll(values, 1, axis=2)
    earlier[:, :, :1] = initial
    return earlier


def _switches(fleet: Fleet, initial: list[UnitState]) -> _Switches:
    change = fleet.on - _before(fleet.on, fleet.by_slot(state.on for state in initial))
    clock = fleet.replay.layout.timeline.elapsed_hours[:-1]
    first = -fleet.by_slot(state.hours for state in initial)
    latest = np.maximum.accumulate(np.where(change != 0, clock, first), axis=2)
    return _Switches(change > 0, change < 0, clock - _before(latest, first))


def _check_status(fleet: Fleet, rules: list[Commitment], switches: _Switches) -> None:
    fleet.require_exactly("must_run", STATUS, fleet.by_slot(rule.must_run for rule in rules) - fleet.on)
    fleet.require_exactly("must_off", STATUS, fleet.by_slot(rule.must_off for rule in rules) + fleet.on - 1)
    for name, switched in (("min_up_hours", switches.stops), ("min_down_hours", switches.starts)):
        early = fleet.by_slot(getattr(rule, name) for rule in rules) - switches.hours
        fleet.require_exactly(name, "hours", np.where(switched & (early > HOURS_TOLERANCE), early, 0.0))


def _check_starts_per_day(
    fleet: Fleet, rules: list[Commitment], initial: list[UnitState], starts: Bools
) -> None:
    """Blames each start that is one too many."""
    zone = ZoneInfo(fleet.replay.case.scenario_set.horizon.time_zone)
    dates = [begin.astimezone(zone).date() for begin in fleet.replay.layout.timeline.step_starts()]
    so_far = {dates[0]: np.array([[float(state.starts_today)] for state in initial])}
    count = np.empty(starts.shape)
    for step, date in enumerate(dates):
        count[:, :, step] = so_far[date] = so_far.get(date, 0.0) + starts[:, :, step]
    excess = count - fleet.by_slot(rule.max_starts_per_day for rule in rules)
    fleet.require_exactly("max_starts_per_day", "starts", np.where(starts, np.maximum(excess, 0.0), 0.0))


def _check_movement(
    fleet: Fleet, rules: list[Commitment], initial: list[UnitState], switches: _Switches, minimum: Floats
) -> None:
    def limit(name: str) -> Floats:
        return fleet.by_slot(getattr(rule, name) for rule in rules)

    hours, reserve = fleet.replay.layout.steps.hours, fleet.reserve
    first_output = fleet.by_slot(state.output_mw if state.on else 0.0 for state in initial)
    above = (fleet.output - minimum) * fleet.on
    rise = above - _before(above, np.maximum(first_output - minimum[:, :, :1], 0.0))
    reach = fleet.output + reserve
    fleet.require("zero while off", reach * (1 - fleet.on))
    fleet.require("ramp_up_mw_per_hour", rise + reserve - limit("ramp_up_mw_per_hour") * hours, reach)
    fleet.require("ramp_down_mw_per_hour", -rise - limit("ramp_down_mw_per_hour") * hours)
    fleet.require("startup_mw", np.where(switches.starts, reach - limit("startup_mw"), 0.0), reach)
    last_reach = _before(reach, first_output)
    fleet.require("shutdown_mw", np.where(switches.stops, last_reach - limit("shutdown_mw"), 0.0), last_reach)


def _start_cost(fleet: Fleet, rules: list[Commitment], hours_off: Floats) -> Floats:
    categories = [[(each.hours_off, each.cost) for each in rule.start_categories] for rule in rules]
    thresholds, costs = padded([each or [(0.0, 0.0)] for each in categories])
    by_category = costs[0]
    for threshold, cost in zip(thresholds[1:], costs[1:], strict=True):
        by_category = np.where(hours_off >= threshold - HOURS_TOLERANCE, cost, by_category)
    total: Floats = by_category + fleet.by_slot(rule.start_cost for rule in rules)
    if any(coolings := [rule.cooling for rule in rules]):
        cold = fleet.by_slot(each.cold_cost if each else 0.0 for each in coolings)
        constant = fleet.by_slot(each.time_constant_hours if each else 1.0 for each in coolings)
        with np.errstate(over="ignore"):  # a tiny constant means cold at once
            total = total - cold * np.expm1(-hours_off / constant)
    return total
