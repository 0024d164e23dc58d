"""A week of unit commitment with pumped storage, on a tree of load scenarios.

The model, the number of plants, their total capacity and the peak load are those of Dentcheva and Römisch,
"Optimal power generation under uncertainty via stochastic programming". All other figures are synthetic.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from app.examples.arguments import check_arguments
from app.examples.load_week import HOURS, forecast, load_tree

ZONE = "east"
DEFAULT_SCENARIOS = 100
PEAK_MW = 8620
RESERVE_MW = 800  # the largest unit


@dataclass(frozen=True)
class Fleet:
    """Units of one kind. Shares are of a unit's capacity, and start costs are per MW of it."""

    name: str
    sizes_mw: tuple[int, ...]
    running: int
    """How many are on when the week starts."""
    min_share: float
    ramp_share_per_hour: float
    min_up_hours: int
    min_down_hours: int
    cost_per_mwh: float
    """The first unit's marginal cost at half its capacity. Each further unit is a little dearer."""
    no_load_share: float
    """Of the cost of an hour at capacity."""
    start_cost: float
    cold_cost: float
    cooling_hours: float
    quadratic: bool


FLEETS = (
    Fleet("lignite-large", (800,) * 3, 3, 0.5, 0.25, 24, 12, 14.0, 0.12, 40, 70, 16, True),
    Fleet("lignite", (500,) * 6, 6, 0.5, 0.25, 12, 8, 16.0, 0.12, 35, 60, 12, True),
    Fleet("lignite-old", (250, 250), 2, 0.55, 0.3, 8, 6, 22.0, 0.18, 20, 45, 10, False),
    Fleet("hard-coal", (350, 300, 300, 250, 250), 1, 0.35, 0.5, 6, 4, 27.0, 0.16, 15, 35, 9, True),
    Fleet("combined-cycle", (350, 350, 300, 300), 0, 0.4, 0.7, 4, 3, 36.0, 0.2, 10, 25, 6, False),
    Fleet("gas-steam", (800, 800, 800), 0, 0.3, 0.5, 5, 4, 46.0, 0.12, 15, 30, 8, True),
    Fleet("gas-turbine", (200, 200), 0, 0.4, 1.0, 1, 1, 60.0, 0.2, 4, 6, 2, False),
)
DEARER_BY_UNIT = 0.025
# How much marginal cost rises from no output to capacity, as a share of its value half way.
MARGINAL_RISE = 0.24

# Power in MW, hours of storage at that power, and cycle efficiency.
PUMPED_STORAGE = (
    (1050, 4, 0.75),
    (320, 6.5, 0.72),
    (120, 5, 0.68),
    (80, 6.5, 0.73),
    (80, 8, 0.7),
    (50, 9, 0.7),
)
STORED_SHARE = 0.6


def document(scenarios: int | None, seed: int | None) -> dict[str, Any]:
    """With one scenario, the load is the forecast and the case is deterministic."""
    scenarios, seed = DEFAULT_SCENARIOS if scenarios is None else scenarios, seed or 0
    check_arguments(scenarios, seed)
    units = {f"{fleet.name}-{n + 1}": (fleet, n) for fleet in FLEETS for n in range(len(fleet.sizes_mw))}
    plants = {f"pumped-{n + 1}": _pumped_storage(*plant) for n, plant in enumerate(PUMPED_STORAGE)}
    load = forecast(PEAK_MW)
    tree = load_tree("load", load, scenarios, np.random.default_rng(seed))
    return {
        "format_version": 1,
        "system": {
            "name": "east-germany",
            "description": "The size of the system of Dentcheva and Römisch, with synthetic units.",
            "zones": {
                ZONE: {
                    "demand_mw": "load",
                    "shortage_tiers": [{"cost_per_mwh": 3000}],
                    "surplus_cost_per_mwh": 100,
                }
            },
            "reserves": {"spinning": {"required_mw": RESERVE_MW}},
            "thermal_units": {name: _unit(*unit) for name, unit in units.items()},
            "storage_units": plants,
        },
        "scenario_set": {
            "description": f"Synthetic load: seed {seed}, scenarios {scenarios}.",
            "horizon": {
                "start": "2027-01-10T23:00:00Z",
                "time_zone": "Europe/Berlin",
                "steps": [{"count": load.size, "hours": 1}],
                "steps_per_stage": [HOURS] * len(load),
            },
            "initial_state": {
                "thermal_units": {name: _history(*unit) for name, unit in units.items()},
                "storage_units": {
                    name: {"storage_mwh": plant["final_target"]["level_mwh"]}
                    for name, plant in plants.items()
                },
            },
            "series": {"load": load.ravel().tolist()},
            **({"uncertainty": tree} if scenarios > 1 else {}),
        },
    }


def _unit(fleet: Fleet, number: int) -> dict[str, Any]:
    size, price = fleet.sizes_mw[number], fleet.cost_per_mwh * (1 + DEARER_BY_UNIT * number)
    least, ramp = round(fleet.min_share * size), round(fleet.ramp_share_per_hour * size)
    linear, square = round(price * (1 - MARGINAL_RISE / 2), 3), round(price * MARGINAL_RISE / 2 / size, 6)
    curve = [
        {"output_mw": mw, "cost_per_hour": round(linear * mw + square * mw**2, 2)}
        for mw in np.linspace(least, size, 4).round().tolist()
    ]
    quadratics = [{"cost_per_mwh": linear, "cost_per_mw2h": square}]
    switching_mw = min(size, least + ramp // 2) if ramp < size else size
    return {
        "zone": ZONE,
        "min_mw": least,
        "max_mw": size,
        **({"quadratic_costs": quadratics} if fleet.quadratic else {"cost_curve": curve}),
        "commitment": {
            "no_load_cost_per_hour": round(fleet.no_load_share * price * size),
            "min_up_hours": fleet.min_up_hours,
            "min_down_hours": fleet.min_down_hours,
            "ramp_up_mw_per_hour": ramp,
            "ramp_down_mw_per_hour": ramp,
            "startup_mw": switching_mw,
            "shutdown_mw": switching_mw,
            "start_cost": fleet.start_cost * size,
            "cooling": {"cold_cost": fleet.cold_cost * size, "time_constant_hours": fleet.cooling_hours},
        },
    }


def _history(fleet: Fleet, number: int) -> dict[str, Any]:
    """At the end of a Sunday: the cheapest units have run all weekend, and the others not since Friday."""
    if number < fleet.running:
        return {"on": True, "hours": 72, "output_mw": round(0.85 * fleet.sizes_mw[number])}
    return {"on": False, "hours": 50}


def _pumped_storage(power_mw: float, hours: float, efficiency: float) -> dict[str, Any]:
    return {
        "zone": ZONE,
        "max_mwh": power_mw * hours,
        "max_charge_mw": power_mw,
        "max_discharge_mw": power_mw,
        "cycle_efficiency": efficiency,
        "final_target": {"level_mwh": round(STORED_SHARE * power_mw * hours), "exact": True},
    }
