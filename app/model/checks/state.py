"""Checks the initial state against the system."""

from collections.abc import Collection, Mapping

import numpy as np
from pydantic import BaseModel

from app.model.base import LARGEST_NUMBER
from app.model.checks.commitment import committed
from app.model.checks.report import Spot
from app.model.checks.rules import exactly_one, exceeds, field_of
from app.model.checks.stores import members
from app.model.checks.unreadable import UNREADABLE, named, rule
from app.model.checks.values import Values
from app.model.checks.wording import listed, shown
from app.model.power import ThermalUnit
from app.model.state import PeakStock, State, StoredEnergy, StoredWater, UnitState, WaterInTransit
from app.model.stores import ReservoirGroup, Store
from app.model.system import STORE_KINDS, System
from app.model.water import Waterway

NOUNS = {
    "reservoirs": "reservoir",
    "energy_reservoirs": "energy reservoir",
    "storage_units": "storage unit",
    "peak_contracts": "peak contract",
    "waterways": "waterway",
    "thermal_units": "thermal unit",
}


@rule
def check_state(at: Spot, state: State, system_at: Spot, system: System, values: Values) -> None:
    for kind in STORE_KINDS:
        stores, starts = getattr(system, kind), getattr(state, kind)
        needs = {name: f"storage_{store.unit} at the start" for name, store in named(stores)}
        _check_entries(at / kind, kind, starts, stores, needs)
        for name, start in named(starts):
            if stores is not UNREADABLE and name in needs:
                _check_storage(at / kind / name, start, system_at / kind / name, stores[name], values)
    delayed = {
        name: "in_transit, since it has a travel time; an empty list means that no water is on its way"
        for name, waterway in named(system.waterways)
        if isinstance(waterway.travel_hours, float) and waterway.travel_hours > 0
    }
    _check_entries(at / "waterways", "waterways", state.waterways, system.waterways, delayed)
    for name, water in named(state.waterways):
        _check_transit(at / "waterways" / name / "in_transit", water, name, system.waterways)
    for name, group in named(system.reservoir_groups):
        _check_group_start(at, state, system_at / "reservoir_groups" / name, group, values)
    histories = {name: "state at the start, with on and hours" for name, _, _ in committed(system)}
    _check_entries(
        at / "thermal_units", "thermal_units", state.thermal_units, system.thermal_units, histories
    )
    for name, history in named(state.thermal_units):
        if system.thermal_units is not UNREADABLE and name in system.thermal_units:
            unit_at, unit = system_at / "thermal_units" / name, system.thermal_units[name]
            _check_history(at / "thermal_units" / name, history, unit_at, unit, values)
            _check_level(at / "thermal_units" / name, history, unit)


@rule
def _check_storage(
    at: Spot, start: StoredWater | StoredEnergy | PeakStock, store_at: Spot, store: Store, values: Values
) -> None:
    if not isinstance(start, PeakStock):
        _check_start(field_of(at, start, "storage"), "is", start.storage, store_at, store, values)
        return
    exactly_one(at, start, "storage_mwh", "days")
    if start.days is None:
        if start.mwh_per_day:
            (at / "mwh_per_day").fault("must be left out: it goes with days")
        elif start.storage_mwh is not None:
            _check_start(at / "storage_mwh", "is", start.storage, store_at, store, values)
    elif start.mwh_per_day is None:
        (at / "mwh_per_day").fault("is missing: a stock in days needs the energy of one day")
    elif start.storage > LARGEST_NUMBER:
        (at / "days").fault(f"times mwh_per_day must be at most {LARGEST_NUMBER:g}")
    else:
        _check_start(at / "days", "times mwh_per_day is", start.storage, store_at, store, values)


@rule
def _check_level(at: Spot, history: UnitState, unit: ThermalUnit) -> None:
    if unit.commitment is None:
        return
    levels, held = [level.output_mw for level in unit.commitment.levels], history.hours_at_level
    if not (levels and history.on):
        if held is not None and held is not UNREADABLE:
            (at / "hours_at_level").fault("must be left out: it is for a unit with levels that is on")
        return
    output = history.output_mw
    # A plan's own output, with a solver's dust on it, may be the next plan's start.
    if not (at / "output_mw").faulty and all(abs(output - level) > 1e-6 * level for level in levels):
        choices = listed([shown(level) for level in levels], "or")
        (at / "output_mw").fault(f"must be one of the unit's levels ({choices}), but is {shown(output)}")
    if held is not None and exceeds(held, history.hours):
        (at / "hours_at_level").fault(
            f"is {shown(held)}, but the unit has been on for {shown(history.hours)}"
        )


@rule
def _check_history(at: Spot, history: UnitState, unit_at: Spot, unit: ThermalUnit, values: Values) -> None:
    if unit.commitment is None:
        at.fault("must be left out: the unit has no commitment, so it is always on")
    elif history.on:
        subject = "is" if "output_mw" in history.model_fields_set else "is left out, which means"
        _check_start(at / "output_mw", subject, history.output_mw, unit_at, unit, values, "_mw")
    elif history.output_mw:
        (at / "output_mw").fault(f"must be 0 for a unit that is off, but is {shown(history.output_mw)}")


@rule
def _check_entries(
    at: Spot, kind: str, given: Collection[str], assets: Collection[str], needs: dict[str, str]
) -> None:
    without = dict.fromkeys(name for name in assets if name not in given)
    meant = {(at / name).unknown(NOUNS[kind], name, without) for name in given if name not in assets}
    for name, need in needs.items():
        if name in without and name not in meant:
            (at / name).fault(f"is missing: the {NOUNS[kind]} needs its {need}")


@rule
def _check_start(
    at: Spot, subject: str, start: float, asset_at: Spot, asset: BaseModel, values: Values, suffix: str = ""
) -> None:
    """Bounds apply from the first step on and may vary, so a start need only be within the widest."""
    least, most = (values.term(asset_at, asset, bound + suffix) for bound in ("min", "max"))
    low, high = float(np.min(least.value)), float(np.max(most.value))
    if exceeds(low, high):  # reported at the asset
        return
    for wrong, side, bound, limit in (
        (exceeds(low, start), "below the lowest" if np.ndim(least.value) else "below", least, low),
        (exceeds(start, high), "above the highest" if np.ndim(most.value) else "above", most, high),
    ):
        if wrong:
            at.fault(f"{subject} {shown(start)}, {side} {bound.words} ({shown(limit)})")


@rule
def _check_group_start(at: Spot, state: State, group_at: Spot, group: ReservoirGroup, values: Values) -> None:
    parts = list(members(group))
    if parts and all(name in getattr(state, kind) for kind, name, _ in parts):
        total = sum(rate * state.storage(kind, name) for kind, name, rate in parts)
        _check_start(at, f"the group {shown(group_at.path[-1])} starts with", total, group_at, group, values)


@rule
def _check_transit(at: Spot, water: WaterInTransit, name: str, waterways: Mapping[str, Waterway]) -> None:
    hours = sum(arrival.hours for arrival in water.in_transit)
    if name in waterways and exceeds(hours, travel := waterways[name].travel_hours):
        at.fault(f"lasts {shown(hours)} hours, longer than the waterway's travel_hours ({shown(travel)})")
