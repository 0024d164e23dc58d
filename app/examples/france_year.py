"""A year of a French-like system, with uncertain demand and outages.

Its shape is that of section 8 of V. Guigues, "A stabilized model and an efficient solution method for the
yearly optimal power management": eleven thermal plants made of groups, two separate reservoirs, a peak-day
contract of 22 days, steps of two weeks and 456 scenarios. The paper gives no more, so all else is synthetic.
"""

from typing import Any

import numpy as np

from app.examples.arguments import check_arguments
from app.model.arrays import Floats

SCENARIOS = 456
STEPS, STEP_HOURS = 26, 336
CONTRACT_DAYS, CONTRACT_MW = 22, 3000

# Groups, MW of each, cost per MWh, and the chance that a working group has failed by the next check.
PLANTS = {
    "nuclear 1450": (4, 1450, 8.0, 0.12),
    "nuclear 1300": (20, 1300, 9.0, 0.14),
    "nuclear 900": (26, 900, 11.0, 0.16),
    "coal 600": (6, 600, 28.0, 0.10),
    "coal 250": (14, 250, 34.0, 0.12),
    "combined cycle": (10, 430, 45.0, 0.06),
    "cogeneration": (12, 200, 58.0, 0.05),
    "gas steam": (6, 350, 72.0, 0.08),
    "oil 700": (6, 700, 95.0, 0.10),
    "oil 250": (8, 250, 125.0, 0.10),
    "turbines": (14, 150, 190.0, 0.05),
}
REPAIR_PROBABILITY = 0.85
# Capacity in MWh, turbines in MW, mean inflow in MW, and the step of the highest inflow.
RESERVOIRS = {"alps": (7.0e6, 7000, 1900, 20.5), "pyrenees": (2.5e6, 3000, 800, 18.5)}
START_SHARE = 0.75


def document(scenarios: int | None = None, seed: int | None = None) -> dict[str, Any]:
    scenarios, seed = SCENARIOS if scenarios is None else scenarios, seed or 0
    check_arguments(scenarios, seed)
    stored = {name: {"storage_mwh": START_SHARE * size} for name, (size, *_) in RESERVOIRS.items()}
    inflows = {f"{name} inflow": _inflow(mean, peak) for name, (_, _, mean, peak) in RESERVOIRS.items()}
    return {
        "format_version": 1,
        "system": _system(),
        "scenario_set": {
            "name": "A year from September",
            "horizon": {
                "start": "2030-09-02T00:00:00+02:00",
                "time_zone": "Europe/Paris",
                "steps": [{"count": STEPS, "hours": STEP_HOURS}],
            },
            "initial_state": {
                "energy_reservoirs": stored,
                "peak_contracts": {"peak days": {"days": CONTRACT_DAYS, "mwh_per_day": 24 * CONTRACT_MW}},
            },
            "series": {"demand": (42_000 + 22_000 * _winter()).round().tolist(), **inflows},
            "uncertainty": {"kind": "recipe", "sources": _sources(), "paths": scenarios, "seed": seed},
        },
    }


def _system() -> dict[str, Any]:
    tiers = [{"cost_per_mwh": 400, "max_mw": 4000}, {"cost_per_mwh": 3000}]
    return {
        "name": "france-year",
        "description": "Synthetic, in the shape of the case in Guigues's paper on yearly power management.",
        "zones": {"france": {"demand_mw": "demand", "shortage_tiers": tiers}},
        "thermal_units": {
            name: {
                "zone": "france",
                "max_mw": groups * mw,
                "cost_per_mwh": cost,
                "availability": f"{name} share",
            }
            for name, (groups, mw, cost, _) in PLANTS.items()
        },
        "energy_reservoirs": {
            name: {
                "zone": "france",
                "max_mwh": size,
                "max_output_mw": mw,
                "inflow_mw": f"{name} inflow",
                "final_value": _final_value(size),
            }
            for name, (size, mw, _, _) in RESERVOIRS.items()
        },
        "peak_contracts": {"peak days": {"zone": "france", "max_mw": CONTRACT_MW}},
    }


def _final_value(size: float) -> dict[str, Any]:
    ends = ((0.4, 70), (0.6, 50), (START_SHARE, 38), (0.9, 25))
    tranches = [{"up_to_mwh": share * size, "value_per_mwh": value} for share, value in ends]
    return {"tranches": [*tranches, {"value_per_mwh": 10}], "reference_mwh": START_SHARE * size}


def _sources() -> list[dict[str, Any]]:
    # The weather moves demand most in winter, and a cold spell fades within weeks.
    deviation, step = 900 + 2400 * _winter(), np.arange(STEPS)
    covariance = np.outer(deviation, deviation) * 0.5 ** np.abs(step[:, np.newaxis] - step)
    outages = [
        {
            "kind": "outages",
            "series": f"{name} share",
            "groups": groups,
            "check_every_hours": STEP_HOURS,
            "failure_probability": failure,
            "repair_probability": REPAIR_PROBABILITY,
        }
        for name, (groups, _, _, failure) in PLANTS.items()
    ]
    return [{"kind": "gaussian", "series": "demand", "covariance": covariance.round().tolist()}, *outages]


def _winter() -> Floats:
    """One in mid-January, and zero in mid-July."""
    return np.asarray((1 + np.cos(2 * np.pi * (np.arange(STEPS) - 9.3) / STEPS)) / 2)


def _inflow(mean_mw: float, peak: float) -> list[float]:
    shape = 0.45 + 2.2 * np.exp(-0.5 * ((np.arange(STEPS) - peak) / 2.6) ** 2)
    return list((mean_mw * shape / shape.mean()).round().tolist())
