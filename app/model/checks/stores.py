"""Checks the rules on storage, of single stores and of groups."""

from collections.abc import Iterator

from app.model.checks.report import Spot
from app.model.checks.rules import in_order, refers, tranche_ends
from app.model.checks.unreadable import named, numbered, rule
from app.model.checks.values import Term, Values
from app.model.checks.wording import shown
from app.model.stores import EnergyReservoir, FinalValue, ReservoirGroup, Store
from app.model.system import STORE_KINDS, System

_KINDS = (*STORE_KINDS, "reservoir_groups")


def check_stores(at: Spot, system: System, values: Values) -> None:
    _check_names(at, system)
    for kind in _KINDS:
        for name, store in named(getattr(system, kind)):
            _check_store(at / kind / name, store, values)
    for name, reservoir in named(system.energy_reservoirs):
        spot = at / "energy_reservoirs" / name
        values.at_most(
            values.term(spot, reservoir, "min_output_mw"), values.term(spot, reservoir, "max_output_mw")
        )
        _check_losses(spot / "run_of_river" / "losses", reservoir, values)
    for name, group in named(system.reservoir_groups):
        _check_members(at / "reservoir_groups" / name, group, system)
        _check_capacity(at, name, system, values)


@rule
def _check_losses(at: Spot, reservoir: EnergyReservoir, values: Values) -> None:
    if reservoir.run_of_river is not None and (losses := reservoir.run_of_river.losses) is not None:
        values.at_most(
            values.term(at, losses, "lossless_up_to_mw"), values.term(at, losses, "saturated_at_mw")
        )


def _check_names(at: Spot, system: System) -> None:
    owners: dict[str, str] = {}
    for kind in _KINDS:
        for name, _ in named(getattr(system, kind)):
            if owners.setdefault(name, kind) != kind:
                why = "results list storage and water values by name alone"
                (at / kind / name).fault(f"the name is also used in {owners[name]}, and {why}")
    for name, _ in named(system.junctions):
        if owners.get(name) == "reservoirs":
            (at / "junctions" / name).fault("the name is also used in reservoirs; each place needs its own")


def _check_store(at: Spot, store: Store, values: Values) -> None:
    least, most = values.term(at, store, "min"), values.term(at, store, "max")
    values.at_most(least, most)
    for number, zone in numbered(store.min_zones):
        values.at_most(values.term(at / "min_zones" / number, zone, "level"), most)
    _check_target(at / "final_target", store, least, most, values)
    if store.final_value is not None:
        _check_final_value(at / "final_value" / "tranches", store.final_value)


@rule
def _check_target(at: Spot, store: Store, least: Term | None, most: Term, values: Values) -> None:
    target = store.final_target
    if target is None or target.miss_cost is not None:
        return
    level, why = values.term(at, target, "level"), ", so the target cannot be met"
    values.at_most(level, most, why, last_step=True)
    if least and target.exact:  # otherwise ending at the minimum meets it
        values.at_least(level, least, why, last_step=True)


@rule
def _check_final_value(at: Spot, value: FinalValue) -> None:
    tranche_ends(at, value.tranches, "up_to")
    why = "; the final value must be concave, so more storage is never worth more per unit"
    in_order(at, value.tranches, "value", "be at most", why)


@rule
def _check_members(at: Spot, group: ReservoirGroup, system: System) -> None:
    for name, _ in named(group.mwh_per_hm3):
        refers(at / "mwh_per_hm3" / name, "reservoir", name, system.reservoirs)
    seen: set[str] = set()
    for number, name in numbered(group.energy_reservoirs):
        refers(at / "energy_reservoirs" / number, "energy reservoir", name, system.energy_reservoirs)
        if name in seen:
            (at / "energy_reservoirs" / number).fault(f"{shown(name)} is a member already")
        seen.add(name)
    if not group.mwh_per_hm3 and not group.energy_reservoirs:
        at.fault("has no members; name some in mwh_per_hm3 or energy_reservoirs")


def members(group: ReservoirGroup) -> Iterator[tuple[str, str, float]]:
    """The kind and name of each, and the MWh in a unit of its storage."""
    yield from (("reservoirs", name, rate) for name, rate in group.mwh_per_hm3.items())
    yield from (("energy_reservoirs", name, 1.0) for name in dict.fromkeys(group.energy_reservoirs))


@rule
def _check_capacity(at: Spot, name: str, system: System, values: Values) -> None:
    group, spot = system.reservoir_groups[name], at / "reservoir_groups" / name
    parts = [(kind, member, getattr(system, kind).get(member), rate) for kind, member, rate in members(group)]
    if not parts or any(store is None for _, _, store, _ in parts):
        return
    total = sum(
        float(rate) * values.term(at / kind / member, store, "max").value
        for kind, member, store, rate in parts
    )
    capacity = Term(spot, "what the members can hold", total)
    values.at_most(values.term(spot, group, "min"), capacity)
    if not (spot / "final_target" / "level_mwh").faulty:
        _check_target(spot / "final_target", group, None, capacity, values)
