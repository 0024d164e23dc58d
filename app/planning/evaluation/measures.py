"""What each path of a batch adds up to, besides its cost."""

from collections.abc import Iterator

import numpy as np

from app.model.arrays import Floats
from app.model.base import HM3_PER_M3S_HOUR
from app.planning.evaluation.audit.replay import Asset, Replay, Values
from app.planning.evaluation.audit.tolerance import TOLERANCE, unit_of

# The name of each total, by kind of asset and decision, in the order of a result.
ENERGY_KINDS = {
    ("thermal_units", "output_mw"): "thermal",
    ("hydro_plants", "output_mw"): "hydro",
    ("energy_reservoirs", "output_mw"): "hydro",
    ("energy_reservoirs", "run_of_river_mw"): "run_of_river",
    ("renewables", "output_mw"): "renewable",
    ("delivery_contracts", "power_mw"): "delivery_contracts",
    ("peak_contracts", "output_mw"): "peak_contracts",
    ("storage_units", "discharge_mw"): "discharging",
    ("markets", "buy_mw"): "purchases",
    ("zones", "shortage_mw"): "shortage",
    ("markets", "sell_mw"): "sales",
    ("storage_units", "charge_mw"): "charging",
    ("pumps", "power_mw"): "pumping",
    ("lines", "forward_loss_mw"): "losses",
    ("lines", "reverse_loss_mw"): "losses",
    ("zones", "surplus_mw"): "surplus",
}


def energy_mwh(replay: Replay, hours: Floats | None = None) -> dict[str, Floats]:
    """All that enters or leaves the zones, by kind. `hours` may leave some slots out with a zero."""
    hours = replay.layout.slots.hours if hours is None else hours
    system = replay.case.system
    powers: dict[str, list[Values]] = {
        "demand": [replay.by_slot(zone.demand_mw) for zone in system.zones.values()],
        "fixed_injections": [replay.by_slot(each.power_mw) for each in system.fixed_injections.values()],
    } | {name: [] for name in ENERGY_KINDS.values()}
    for key, values in replay.plan.decisions.items():
        if name := ENERGY_KINDS.get((key.kind, key.quantity)):
            powers[name].append(values)
    return {name: _total(replay, parts, hours) for name, parts in powers.items() if parts}


def risks(replay: Replay) -> dict[str, Floats]:
    """The columns of the table `costs` that say how safely each path was run."""
    hours, decisions = replay.layout.slots.hours, replay.plan.decisions

    def of(quantity: str) -> list[Values]:
        return [values for key, values in decisions.items() if key.quantity == quantity]

    under = np.zeros((len(replay.plan.paths), len(replay.layout.steps)), dtype=bool)
    for miss, dust in _under_min_zones(replay):
        under |= miss > dust
    shortage = sum(of("shortage_mw"), np.zeros(1))
    shortage = np.where(shortage > TOLERANCE * _demand(replay), shortage, 0.0)
    return {
        "shortage_mwh": _total(replay, [shortage], hours),
        "hours_under_min_zones": (under * replay.layout.steps.hours).sum(axis=1),
        "spill_mwh": _total(replay, of("spill_mw"), hours),
        "spill_hm3": _total(replay, of("spill_m3s"), hours * HM3_PER_M3S_HOUR),
    }


def _under_min_zones(replay: Replay) -> Iterator[tuple[Values, Values]]:
    """By how much each step ends below each zone, and how much of that would be the solver's dust."""
    for key, storage in replay.plan.decisions.items():
        if key.quantity.startswith("storage_"):
            for zone in getattr(replay.case.system, key.kind)[key.name].min_zones:
                size = Asset(replay, key.kind, key.name).size(key.quantity)
                dust = TOLERANCE * np.maximum(size, replay.floors[unit_of(key.quantity)])
                yield replay.by_step(zone.level) - storage, dust


def _demand(replay: Replay) -> Values:
    zones = replay.case.system.zones.values()
    return sum((np.abs(replay.by_slot(zone.demand_mw)) for zone in zones), replay.floors["MW"])


def _total(replay: Replay, rates: list[Values], hours: Floats) -> Floats:
    total: Floats = (sum(rates, np.zeros((len(replay.plan.paths), 1))) * hours).sum(axis=1) + 0.0
    return total
