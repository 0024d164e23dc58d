"""Replays every asset of a batch, and then its cost."""

from collections.abc import Callable
from typing import Any

import numpy as np

from app.planning.evaluation.audit import (
    energy_reservoirs,
    fixed_injections,
    hydro_plants,
    junctions,
    lines,
    markets,
    pumps,
    renewables,
    reservoir_groups,
    reservoirs,
    storage_units,
    thermal_units,
    waterways,
    zones,
)
from app.planning.evaluation.audit.replay import Asset, Replay
from app.planning.evaluation.audit.verdict import Rule

# The places come last, once all that enters or leaves them has been counted.
CHECKS: dict[str, Callable[[Replay, Asset, Any], None]] = {
    "thermal_units": thermal_units.check,
    "renewables": renewables.check,
    "fixed_injections": fixed_injections.check,
    "markets": markets.check,
    "lines": lines.check,
    "hydro_plants": hydro_plants.check,
    "waterways": waterways.check,
    "pumps": pumps.check,
    "energy_reservoirs": energy_reservoirs.check,
    "storage_units": storage_units.check,
    "reservoir_groups": reservoir_groups.check,
    "reservoirs": reservoirs.check,
    "junctions": junctions.check,
    "zones": zones.check,
}


def check_batch(replay: Replay) -> None:
    for kind, check in CHECKS.items():
        for name, rules in getattr(replay.case.system, kind).items():
            check(replay, Asset(replay, kind, name), rules)
    miss = np.abs(replay.plan.cost - sum(replay.costs.values()))
    size = np.maximum(replay.gross_cost, np.ones_like(miss))
    rule = Rule("plan", "claimed cost", "in money")
    replay.verdict.compare(rule, miss[:, np.newaxis], size[:, np.newaxis], None, replay.first_scenario)
