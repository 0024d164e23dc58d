"""Synthetic one-zone cases of any size. Demand and water keep in step with the number of units."""

from typing import Any

import numpy as np

from app.model.arrays import Floats

Document = dict[str, Any]

_UNITS_A_LAKE, _LAKES_A_VALLEY = 5, 4
_INFLOW, _PERSISTENCE = 100.0, 0.7


def thermal(units: int = 100, steps: int = 48, scenarios: int = 1) -> Document:
    """Hours of unit commitment. The load's tree may branch every twelve."""
    rng = np.random.default_rng(0)
    fleet = _fleet(units, rng)
    for unit in fleet.values():
        size, hours = unit["max_mw"], int(rng.integers(1, 9))
        unit["min_mw"] = 0.4 * size
        unit["commitment"] = {
            "no_load_cost_per_hour": round(0.15 * size * unit["cost_per_mwh"]),
            "start_cost": 8 * hours * size,
            "min_up_hours": hours,
            "min_down_hours": hours,
            "ramp_up_mw_per_hour": 0.5 * size,
            "ramp_down_mw_per_hour": 0.5 * size,
        }
    load = _capacity(fleet) * (0.6 + 0.2 * _wave(steps, 24) + rng.normal(0, 0.01, steps))
    document = _case(fleet, load, hours=1)
    scenario_set = document["scenario_set"]
    scenario_set["initial_state"]["thermal_units"] = {
        name: {"on": True, "hours": 24, "output_mw": 0.6 * unit["max_mw"]} for name, unit in fleet.items()
    }
    if scenarios > 1:
        lags = np.abs(np.arange(steps)[:, np.newaxis] - np.arange(steps))
        covariance = np.square(0.03 * load.mean()) * 0.95**lags
        source = {"kind": "gaussian", "series": "load", "covariance": covariance.tolist()}
        scenario_set["horizon"]["steps_per_stage"] = [12] * (steps // 12)
        scenario_set["uncertainty"] = _recipe(source, 12, paths=2 * scenarios, tree={"scenarios": scenarios})
    return document


def rivers(units: int = 20, steps: int = 24, paths: int = 0) -> Document:
    """Days of valleys in cascade beside thermal units. With no paths, the inflow is certain."""
    document = _with_inflow(units, steps, paths)
    system, lakes = document["system"], range(units // _UNITS_A_LAKE)
    value = {"tranches": [{"up_to_hm3": 30, "value_per_hm3": 15_000}, {"value_per_hm3": 6_000}]}
    system["reservoirs"] = {
        f"lake {lake}": {"max_hm3": 60 + 10 * (lake % 7), "inflow_m3s": "inflow", "final_value": value}
        for lake in lakes
    }
    system["hydro_plants"] = {}
    for lake in lakes:
        above = lake % _LAKES_A_VALLEY
        plant = {"zone": "all", "upstream": f"lake {lake}", "mw_per_m3s": 0.5, "max_mw": 90 * (above + 1)}
        if above + 1 < _LAKES_A_VALLEY and lake + 1 in lakes:
            plant["downstream"] = f"lake {lake + 1}"
        system["hydro_plants"][f"dam {lake}"] = plant
    state = {name: {"storage_hm3": 30} for name in system["reservoirs"]}
    document["scenario_set"]["initial_state"]["reservoirs"] = state
    return document


def river_tree(scenarios: int, subtrees: int = 1) -> Document:
    """With a memory loss after every 24 days, and so many scenarios in each subtree."""
    document = rivers(steps=24 * subtrees, paths=2 * scenarios)
    document["scenario_set"]["uncertainty"] |= {
        "tree": {"scenarios": scenarios},
        "memory_loss_after_steps": [24 * number for number in range(1, subtrees)],
    }
    return document


def river_fan(paths: int) -> Document:
    """With its paths written out."""
    document, steps = rivers(steps=48), 48
    inflows = np.random.default_rng(0).gamma(9, _INFLOW / 9, (paths, steps)).round(1)
    fan = [{"series": {"inflow": inflow}} for inflow in inflows.tolist()]
    document["scenario_set"]["uncertainty"] = {"kind": "fan", "paths": fan}
    return document


def one_store(units: int = 20, steps: int = 24, paths: int = 0) -> Document:
    """Days of one reservoir of energy beside thermal units."""
    document = _with_inflow(units, steps, paths)
    value = {"tranches": [{"up_to_mwh": 10_000, "value_per_mwh": 70}, {"value_per_mwh": 30}]}
    store = {"zone": "all", "max_mwh": 20_000, "max_output_mw": 400, "inflow_mw": "inflow"}
    document["system"]["energy_reservoirs"] = {"lake": {**store, "final_value": value}}
    document["scenario_set"]["initial_state"]["energy_reservoirs"] = {"lake": {"storage_mwh": 10_000}}
    return document


def _with_inflow(units: int, steps: int, paths: int) -> Document:
    rng = np.random.default_rng(0)
    fleet = _fleet(units, rng)
    load = _capacity(fleet) * (0.7 + 0.2 * _wave(steps, 14) + rng.normal(0, 0.02, steps))
    document = _case(fleet, load, hours=24)
    scenario_set = document["scenario_set"]
    scenario_set["series"]["inflow"] = rng.gamma(9, _INFLOW / 9, steps).round(1).tolist()
    if paths:
        season = {
            "intercept": [_INFLOW * (1 - _PERSISTENCE)],
            "lags": [[_PERSISTENCE]],
            "covariance": [[0.05]],
        }
        parameters = {"series": ["inflow"], "period": "day", "seasons": [season]}
        source = {"kind": "autoregressive", "parameters": parameters, "noise": "log_normal"}
        scenario_set["initial_state"]["recent_values"] = {"inflow": [_INFLOW]}
        scenario_set["uncertainty"] = _recipe(source, 1, paths=paths)
    return document


def _recipe(source: Document, known_steps: int, **shape: object) -> Document:
    return {"kind": "recipe", "sources": [source], "known_steps": known_steps, **shape}


def _fleet(units: int, rng: np.random.Generator) -> dict[str, Document]:
    sizes, costs = rng.integers(50, 300, units).tolist(), rng.uniform(15, 90, units).round(2).tolist()
    return {
        f"unit {number}": {"zone": "all", "max_mw": size, "cost_per_mwh": cost}
        for number, (size, cost) in enumerate(zip(sizes, costs, strict=True))
    }


def _capacity(fleet: dict[str, Document]) -> float:
    return float(sum(unit["max_mw"] for unit in fleet.values()))


def _wave(steps: int, period: int) -> Floats:
    return np.sin(2 * np.pi * np.arange(steps) / period)


def _case(fleet: dict[str, Document], load: Floats, hours: int) -> Document:
    zone = {"demand_mw": "load", "shortage_tiers": [{"cost_per_mwh": 3000}], "surplus_cost_per_mwh": 100}
    return {
        "format_version": 1,
        "system": {"zones": {"all": zone}, "thermal_units": fleet},
        "scenario_set": {
            "horizon": {"start": "2030-01-01T00:00:00Z", "steps": [{"count": len(load), "hours": hours}]},
            "initial_state": {},
            "series": {"load": load.round(1).tolist()},
        },
    }
