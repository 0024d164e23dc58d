"""Replays every asset of a batch, and then its cost."""

from collections.abc import Callable
from typing import Any

import numpy as np

from app.planning.evaluation.audit import (
    delivery_contracts,
    energy_reservoirs,
    fixed_injections,
    future_costs,
    hydro_plants,
    junctions,
    lines,
    markets,
    peak_contracts,
    pumps,
    renewables,
    reserves,
    reservoir_groups,
    reservoirs,
    storage_units,
    thermal_units,
    waterways,
    zones,
)
from app.planning.evaluation.audit.fleet import fleets
from app.planning.evaluation.audit.replay import Asset, Replay
from app.planning.evaluation.audit.verdict import Rule

# Thermal units come first, in fleets. The places come last, once all that enters or leaves them is counted.
CHECKS: dict[str, Callable[[Replay, Asset, Any], None]] = {
    "delivery_contracts": delivery_contracts.check,
    "renewables": renewables.check,
    "fixed_injections": fixed_injections.check,
    "markets": markets.check,
    "lines": lines.check,
    "hydro_plants": hydro_plants.check,
    "waterways": waterways.check,
    "pumps": pumps.check,
    "energy_reservoirs": energy_reservoirs.check,
    "storage_units": storage_units.check,
    "peak_contracts": peak_contracts.check,
    "reservoir_groups": reservoir_groups.check,
    "reservoirs": reservoirs.check,
    "junctions": junctions.check,
    "reserves": reserves.check,
    "zones": zones.check,
}


def check_assets(replay: Replay) -> None:
    for fleet in fleets(replay):
        thermal_units.check(fleet)
    for kind, check in CHECKS.items():
        for name, rules in getattr(replay.case.system, kind).items():
            check(replay, Asset(replay, kind, name), rules)
    for future in replay.case.scenario_set.future_costs:
        future_costs.pay(replay, future)


def check_cost(replay: Replay) -> None:
    miss = np.abs(replay.plan.cost - sum(replay.costs.values()))
    size = np.maximum(replay.gross_cost, np.ones_like(miss))
    rule = Rule("plan", "claimed cost", "in money")
    replay.verdict.compare(rule, miss[:, np.newaxis], size[:, np.newaxis], None, replay.first_scenario)
