"""Checks the spinning reserves."""

from typing import Any

import numpy as np

from app.model.checks.report import Spot
from app.model.checks.rules import refers
from app.model.checks.unreadable import named, numbered, rule
from app.model.checks.values import Term, Values
from app.model.checks.wording import shown
from app.model.commitment import Reserve
from app.model.system import System


def check_reserves(at: Spot, system: System, values: Values, two_stage: bool) -> None:
    owners: dict[str, str] = {}
    for name, reserve in named(system.reserves):
        spot, faults_before = at / "reserves" / name, at.report.count
        for number, zone in numbered(reserve.zones):
            refers(spot / "zones" / number, "zone", zone, system.zones)
            if zone in owners:
                (spot / "zones" / number).fault(_taken(zone, owners[zone]))
            owners.setdefault(zone, name)
        if reserve.zones is None:
            zones = [zone for zone, _ in named(system.zones)]
            if taken := [zone for zone in zones if zone in owners]:
                (spot / "zones").fault(
                    f"is left out, which means all, but {_taken(taken[0], owners[taken[0]])}"
                )
            owners = dict.fromkeys(zones, name) | owners
        if reserve.shortfall_cost_per_mwh is None and at.report.count == faults_before:
            _check_capacity(at, system, spot, reserve, values, two_stage)


def _taken(zone: str, owner: str) -> str:
    return f"the zone {shown(zone)} already counts towards the reserve {shown(owner)}"


@rule
def _check_capacity(
    system_at: Spot, system: System, at: Spot, reserve: Reserve, values: Values, two_stage: bool
) -> None:
    """A two-stage case holds its reserve for the mean, so there only the kindest outcomes can rule it out."""

    def seen(term: Term, kindest: Any) -> Any:
        return kindest(term.value, axis=0, keepdims=True) if two_stage and np.ndim(term.value) else term.value

    capacity: Any = 0.0
    for name, unit in system.thermal_units.items():
        if unit.zone not in system.zones:  # reported at the unit, which may be one of this reserve's
            return
        if reserve.zones is None or unit.zone in reserve.zones:
            spot = system_at / "thermal_units" / name
            most, share = (seen(values.term(spot, unit, key), np.max) for key in ("max_mw", "availability"))
            capacity = capacity + most * share
    required = values.term(at, reserve, "required_mw")
    values.at_most(
        required._replace(value=seen(required, np.min)),
        Term(at, "the capacity of its thermal units", capacity),
        "; lower it, or give shortfall_cost_per_mwh",
    )
