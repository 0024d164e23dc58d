"""A synthetic valley that is replanned each night, and the audit of those plans stitched together."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from app.model.checks import parse_case
from app.model.graph import ScenarioGraph
from app.model.result import Audit
from app.planning.evaluation.audit.form import price_columns
from app.planning.evaluation.columns import Layout
from app.planning.evaluation.evaluation import EVERY_NODE, Evaluation
from app.planning.plan import Key, Plan

Document = dict[str, Any]

ZONE = "Europe/Oslo"
HOUR = timedelta(hours=1)
SHORTAGE, CONTRACT = 900, 70
# Its minimum times, and the slow river, last longer than a night's share of a plan.
UNITS: Document = {
    "coal": {
        "min_mw": 60,
        "max_mw": 150,
        "cost_per_mwh": 30,
        "commitment": {
            "min_up_hours": 30,
            "min_down_hours": 14,
            "start_cost": 900,
            "ramp_up_mw_per_hour": 20,
            "ramp_down_mw_per_hour": 20,
        },
    },
    "gas": {
        "max_mw": 80,
        "cost_per_mwh": 55,
        "commitment": {
            "min_down_hours": 3,
            "start_cost": 100,
            "max_starts_per_day": 1,
            "levels": [{"output_mw": 40, "min_hours": 4}, {"output_mw": 80, "min_hours": 3}],
        },
    },
}
STATE = {
    "reservoirs": {"upper": {"storage_hm3": 20}, "lower": {"storage_hm3": 1}},
    "energy_reservoirs": {"fell": {"storage_mwh": 2000}},
    "storage_units": {"battery": {"storage_mwh": 20}},
    "peak_contracts": {"smelter": {"days": 5, "mwh_per_day": 300}},
    "waterways": {"river": {"in_transit": [{"hours": 4, "flow_m3s": 30}]}, "slow river": {"in_transit": []}},
    "thermal_units": {"coal": {"on": True, "hours": 5, "output_mw": 90}, "gas": {"on": False, "hours": 9}},
}


def system(with_final_values: bool = True) -> Document:
    def worth(unit: str, value: float) -> Document:
        return {"final_value": {"tranches": [{f"value_per_{unit}": value}]}} if with_final_values else {}

    def plant(upstream: str, downstream: str | None, rate: float) -> Document:
        return {"zone": "valley", "upstream": upstream, "downstream": downstream, "mw_per_m3s": rate}

    battery = {"max_mwh": 60, "max_charge_mw": 15, "max_discharge_mw": 15, "cycle_efficiency": 0.85}
    fell = {"max_mwh": 4000, "inflow_mw": 6, "max_output_mw": 25}
    return {
        "zones": {
            "valley": {
                "demand_mw": "load",
                "shortage_tiers": [{"cost_per_mwh": SHORTAGE}],
                "surplus_cost_per_mwh": 0,
            }
        },
        "thermal_units": {name: {"zone": "valley", **unit} for name, unit in UNITS.items()},
        "reservoirs": {
            "upper": {"max_hm3": 40, "inflow_m3s": "inflow", **worth("hm3", 17_000)},
            "lower": {"max_hm3": 2, **worth("hm3", 5_000)},
        },
        "junctions": {"tailrace": {}},
        "waterways": {
            "river": {"upstream": "tailrace", "downstream": "lower", "travel_hours": 5.5},
            "slow river": {"upstream": "upper", "downstream": "lower", "travel_hours": 30, "min_m3s": 2},
        },
        "hydro_plants": {
            "top": {**plant("upper", "tailrace", 0.9), "max_m3s": 60},
            "foot": {**plant("lower", None, 0.4), "max_m3s": 70},
        },
        "energy_reservoirs": {"fell": {"zone": "valley", **fell, **worth("mwh", 45)}},
        "storage_units": {"battery": {"zone": "valley", **battery, **worth("mwh", 35)}},
        "peak_contracts": {"smelter": {"zone": "valley", "max_mw": 20, "cost_per_mwh": CONTRACT}},
    }


def replan(first_start: datetime, **terms: object) -> Document:
    """Due at 02:30, which the clock skips in spring and repeats in autumn."""
    horizon = {"start": first_start.isoformat(), "time_zone": ZONE, "steps": [{"count": 48, "hours": 1}]}
    scenario_set = {"horizon": horizon, "initial_state": STATE, "series": {"load": 200, "inflow": 25}}
    return {
        "name": "Valley",
        "cron": "30 2 * * *",
        "time_zone": ZONE,
        "roll_by": "day",
        "forecasts": {"load": {"max_age_hours": 12}, "inflow": {"max_age_hours": 36}},
        "case": {"format_version": 1, "system": system(), "scenario_set": scenario_set},
        **terms,
    }


def forecast(issued_at: datetime) -> Document:
    """For 60 hours. Each revises the one before."""
    start = issued_at.replace(minute=0, second=0, microsecond=0)
    hours = start.timestamp() // 3600 + np.arange(60)
    error = np.random.default_rng(int(hours[0])).normal(0, 1.2, 60).cumsum()
    load = 215 + 75 * np.sin(2 * np.pi * (hours - 6) / 24) + 75 * np.sin(2 * np.pi * hours / 131) + error
    inflow = 25 + 10 * np.sin(2 * np.pi * hours / 200)
    series = {"load": load.round(1).tolist(), "inflow": inflow.round(1).tolist()}
    return {"start": start.isoformat(), "step_hours": 1, "series": series}


def stitched_audit(plans: Sequence[tuple[Document, Document]]) -> tuple[Audit, int]:
    """Follows each case's result until the next starts, and replays the whole as one plan from the first
    state. Also gives its hours."""
    starts = [datetime.fromisoformat(result["steps"][0]["start"]) for _, result in plans]
    used = [(end - start) // HOUR for start, end in pairwise(starts)] + [len(plans[-1][1]["steps"])]

    def joined(rows: Sequence[list[float]]) -> list[float]:
        return [value for row, hours in zip(rows, used, strict=True) for value in row[:hours]]

    horizon = {"start": starts[0].isoformat(), "time_zone": ZONE, "steps": [{"count": sum(used), "hours": 1}]}
    given = [case["scenario_set"]["series"] for case, _ in plans]
    series = {name: joined([each[name] for each in given]) for name in given[0]}
    scenario_set = {"horizon": horizon, "initial_state": STATE, "series": series}
    case = parse_case({"format_version": 1, "system": system(False), "scenario_set": scenario_set})
    schedules = [result["schedule"] for _, result in plans]
    decisions = {
        Key(kind, name, quantity): np.array(
            [joined([each[kind][name][quantity] for each in schedules])], float
        )
        for kind, assets in schedules[0].items()
        for name, quantities in assets.items()
        for quantity in quantities
    }
    graph = ScenarioGraph.of(case.scenario_set)
    prices = {key: np.zeros((1, sum(used))) for key, _ in price_columns(case.system, Layout(graph.timeline))}
    evaluation = Evaluation(case, graph, EVERY_NODE)
    path = np.zeros((1, sum(used)), np.int64)
    evaluation.add(Plan(path, np.ones(1), np.array([_cost(decisions)]), decisions, prices))
    return evaluation.finish().audit, sum(used)


def _cost(decisions: dict[Key, Any]) -> float:
    cost = SHORTAGE * decisions[Key("zones", "valley", "shortage_mw")].sum()
    cost += CONTRACT * decisions[Key("peak_contracts", "smelter", "output_mw")].sum()
    for name, unit in UNITS.items():
        on = np.append(name == "coal", decisions[Key("thermal_units", name, "on")])
        cost += unit["commitment"]["start_cost"] * (np.diff(on) > 0).sum()
        cost += unit["cost_per_mwh"] * decisions[Key("thermal_units", name, "output_mw")].sum()
    return float(cost)
