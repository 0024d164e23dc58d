"""Two days of a French-like system, with one schedule against a set of demands.

Its shape is that of N. Lebbe's report on stochastic demands in EDF's daily program: 106 thermal units, 41
valleys, 96 half hours, and a penalty of six pieces that is cheaper on the second day. The report gives no
more, so all else is synthetic.
"""

from typing import Any

import numpy as np

from app.examples.arguments import check_arguments
from app.examples.france_assets import ZONE, add_thermal_units, add_valleys
from app.model.arrays import Floats

STEPS, PAST_DAYS = 96, 200
SECOND_DAY_SHARE = 0.7
"""Of the first day's penalty above the value of energy: the second day will be planned again."""
ENERGY_VALUE = 50.0
# Outwards from balance: the MW at which each piece ends, and how far its price lies from that value.
SHORTAGE = ((500, 30), (1500, 130), (None, 450))
SURPLUS = ((500, 20), (1500, 45), (None, 90))

_DEMAND_GW = (57, 52, 49, 46, 45, 49, 58, 68, 72, 72, 72, 72, 72, 70, 68, 66, 66, 69, 74, 76, 72, 67, 63, 61)


def document(scenarios: int | None = None, seed: int | None = None) -> dict[str, Any]:
    """`scenarios` is the number of past forecasts whose errors give the demand set."""
    days, seed = PAST_DAYS if scenarios is None else scenarios, seed or 0
    check_arguments(days, seed)
    rng = np.random.default_rng([seed, 0])
    series: dict[str, Any] = {"demand": _demand(rng)}
    system: dict[str, Any] = {
        "name": "france-day",
        "description": "Synthetic, in the shape of the case in Lebbe's report on EDF's daily program.",
        "zones": {ZONE: {"demand_mw": "demand", "imbalance_penalty": _penalty(series)}},
    }
    state: dict[str, Any] = {}
    add_thermal_units(system, state, rng)
    add_valleys(system, state, rng)
    past = {"shape": "graph", "errors_mw": forecast_errors(days, np.random.default_rng([seed, 1])).tolist()}
    return {
        "format_version": 1,
        "system": system,
        "scenario_set": {
            "name": "Two working days in January",
            "horizon": {
                "start": "2030-01-15T00:00:00+01:00",
                "time_zone": "Europe/Paris",
                "steps": [{"count": STEPS, "hours": 0.5}],
            },
            "initial_state": state,
            "series": series,
            "uncertainty": {"kind": "demand_set", "zone": ZONE, "past_errors": past},
        },
    }


def forecast_errors(days: int, rng: np.random.Generator) -> Floats:
    """By day and step. An error lasts for hours, and grows with the lead time and by day."""
    step = np.arange(STEPS)
    deviation = (550 + 450 * step / STEPS) * (1 - 0.2 * np.cos(2 * np.pi * (step - 6) / 48))
    errors, persistence = rng.standard_normal((days, STEPS)), 0.96
    for each in step[1:]:
        errors[:, each] = persistence * errors[:, each - 1] + np.sqrt(1 - persistence**2) * errors[:, each]
    return np.asarray((errors * deviation).round() + 0.0)


def _demand(rng: np.random.Generator) -> list[float]:
    shape = np.interp(np.arange(STEPS) / 2, np.arange(24), _DEMAND_GW, period=24)
    weather = np.linspace(rng.uniform(0.975, 1.025), rng.uniform(0.975, 1.025), STEPS)
    return list((1000 * shape * weather).round(-1).tolist())


def _penalty(series: dict[str, Any]) -> dict[str, Any]:
    share, penalty = np.repeat([1.0, SECOND_DAY_SHARE], STEPS // 2), {}
    for side, pieces, value in (("shortage", SHORTAGE, ENERGY_VALUE), ("surplus", SURPLUS, -ENERGY_VALUE)):
        names = [f"{side} price {number + 1}" for number in range(len(pieces))]
        series |= {
            name: (value + more * share).round(1).tolist()
            for name, (_, more) in zip(names, pieces, strict=True)
        }
        penalty[side] = [
            {"cost_per_mwh": name} | ({"up_to_mw": end} if end else {})
            for name, (end, _) in zip(names, pieces, strict=True)
        ]
    return penalty
