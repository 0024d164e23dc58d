"""What a case must be like for its supply to be a merit order beside separate stores. Loads no solver.

Each reason follows the method's name, like those of `refusals`.
"""

from collections import Counter
from collections.abc import Iterator

from app.model.case import Case
from app.model.checks.wording import listed, shown
from app.model.system import System
from app.model.water import HydroPlant
from app.planning import refusals

_TAKEN = {
    *("zones", "fuels", "thermal_units", "delivery_contracts", "renewables", "fixed_injections"),
    *("reservoirs", "hydro_plants", "energy_reservoirs", "peak_contracts"),
}


def one_merit_order(case: Case) -> Iterator[str]:
    system = case.system
    if len(system.zones) > 1:
        yield f"takes one zone, not {len(system.zones)}"
    others = [kind for kind, assets in system if isinstance(assets, dict) and assets and kind not in _TAKEN]
    if others:
        yield f"does not take {listed([f'system.{kind}' for kind in others], 'or')}"
    if any(zone.imbalance_penalty for zone in system.zones.values()):
        yield "takes shortage_tiers and surplus_cost_per_mwh, but no imbalance_penalty"
    yield from refusals.committed_units(case)
    yield from refusals.non_convex_contracts(case)
    yield from _separate_lakes(system)


def one_store(case: Case) -> Iterator[str]:
    system = case.system
    count = len(system.reservoirs) + len(system.energy_reservoirs) + len(system.peak_contracts)
    if count > 1:
        yield f"takes one reservoir or peak contract, not {count}"
    yield from refusals.all_or_nothing_contracts(case)


def has_exact_program(case: Case) -> bool:
    """Whether the dynamic program solves each of the case's scenarios."""
    return not any([*one_merit_order(case), *one_store(case)])


def _separate_lakes(system: System) -> Iterator[str]:
    plants = Counter(plant.upstream for plant in system.hydro_plants.values())
    for name in [name for name in system.reservoirs if plants[name] != 1][:1]:
        yield f"needs one plant for each reservoir ({shown(name)} has {plants[name]})"
    for name, plant in system.hydro_plants.items():
        if wanted := _wanted_of(plant):
            yield f"needs each hydro plant to have {wanted} ({shown(name)})"
            return


def _wanted_of(plant: HydroPlant) -> str | None:
    spillway = plant.spillway
    if plant.downstream is not None:
        return "nothing downstream"
    if plant.mw_per_m3s is None or plant.head_flow_limit:
        return "a constant mw_per_m3s and no head_flow_limit"
    if plant.max_mw is None and plant.max_m3s is None:
        return "max_mw or max_m3s"
    if spillway.min_m3s or spillway.above_max_cost_per_hm3 is not None:
        return "a spillway with no min_m3s and no above_max_cost_per_hm3"
    return None
