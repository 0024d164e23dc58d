import json
from copy import deepcopy
from datetime import datetime, timedelta

import numpy as np
import pytest

from app.model.checks import parse_case
from app.planning.policies.documents import parse_policy
from app.planning.registry import admit
from app.planning.run import run
from tests.support.random_cases import random_case
from tests.support.random_features import FEATURES
from tests.support.solving import case_of

INFLOWS = {"reservoirs": "inflow_m3s", "junctions": "inflow_m3s", "energy_reservoirs": "inflow_mw"}


def near(value):
    return pytest.approx(value, rel=2e-6, abs=1e-4)


def with_policy(document, policy, method="simulate", observer=None, **options):
    case = parse_case(document) if isinstance(document, dict) else document
    return run(case, admit(case, method, options, policy), observer)


def reloaded(policy):
    return parse_policy(json.loads(json.dumps(policy.document())))


def autoregressive(series, intercept, lags, covariance, paths=40, **source):
    season = {"intercept": intercept, "lags": lags, "covariance": covariance}
    parameters = {"series": series, "period": "day", "seasons": [season]}
    sources = [{"kind": "autoregressive", "parameters": parameters, **source}]
    return {"kind": "recipe", "sources": sources, "paths": paths}


def lake(uncertainty, days, reservoir=(), recent=(6.0, 4.0), **scenario_set):
    """Two like gas plants and a lake that spills for free, so that most stages have many optima."""
    gas = {"zone": "z", "max_mw": 3, "cost_per_mwh": 30}
    own = {"zone": "z", "max_mwh": 300, "max_output_mw": 10, "inflow_mw": "inflow", **dict(reservoir)}
    system = {
        "zones": {"z": {"demand_mw": 10, "shortage_tiers": [{"cost_per_mwh": 500}]}},
        "thermal_units": {"gas": gas, "twin": gas},
        "energy_reservoirs": {"lake": own},
    }
    state = {"energy_reservoirs": {"lake": {"storage_mwh": 100}}, "recent_values": {"inflow": list(recent)}}
    return case_of(system, days, 24, state, uncertainty=uncertainty, **scenario_set)


def wet_and_dry_spells(days, paths=40, **fields):
    """Under AR(2), with a floor that often binds."""
    return lake(autoregressive(["inflow"], [1.5], [[0.9], [-0.2]], [[6.0]], paths, floor=0), days, **fields)


def random_autoregressive(seed, hard=False):
    """Every inflow follows its past, up to three days back, and a fixed injection is uncertain too."""
    case, rng = random_case(seed, "none", hard=hard, features=FEATURES), np.random.default_rng(seed)
    system, scenario_set, names = case["system"], case["scenario_set"], []
    for step in scenario_set["horizon"]["steps"]:
        step["block_hours"] = [24 * hours / sum(step["block_hours"]) for hours in step["block_hours"]]
    for waterway in system["waterways"].values():
        waterway["travel_hours"] = 3 * waterway.get("travel_hours", 0)
    for kind, field in INFLOWS.items():
        for name, asset in system[kind].items():
            names.append(f"into {name}")
            asset[field] = names[-1]
    system["fixed_injections"]["gust"] = {"zone": "zone0", "power_mw": "gust"}
    order, count, is_normal = 1 + seed % 3, len(names) + 1, seed % 2 == 0
    lags = rng.uniform(-0.1 * is_normal, 0.8 / order, (order, count)) * (np.arange(count) < len(names))
    spread = rng.normal(size=(count, count)) * (2.0 if is_normal else 0.4) / np.sqrt(count)
    noise = {"floor": 0} if is_normal else {"noise": "log_normal"}
    intercept, covariance = rng.uniform(8, 14, count).tolist(), (spread @ spread.T).tolist()
    recipe = autoregressive([*names, "gust"], intercept, lags.tolist(), covariance, paths=6, **noise)
    scenario_set["uncertainty"] = recipe | {"known_steps": seed % 5 // 3}
    scenario_set["series"] |= dict.fromkeys([*names, "gust"], 15.0)
    scenario_set["initial_state"]["recent_values"] = {name: rng.uniform(5, 30, 3).tolist() for name in names}
    return case


def stages_of(case, first, end, state=None):
    """Some stages of a case with no uncertainty or independent stages, whose steps have `block_hours`."""
    case = deepcopy(case)
    scenario_set = case["scenario_set"]
    horizon = scenario_set["horizon"]
    edges = np.cumsum([0, *horizon["steps_per_stage"]])
    steps = slice(edges[first], edges[end])
    gone = timedelta(hours=sum(sum(step["block_hours"]) for step in horizon["steps"][: steps.start]))
    horizon["start"] = (datetime.fromisoformat(horizon["start"]) + gone).isoformat()
    horizon["steps"], horizon["steps_per_stage"] = (
        horizon["steps"][steps],
        horizon["steps_per_stage"][first:end],
    )
    scenario_set["series"] = {name: values[steps] for name, values in scenario_set["series"].items()}
    if "uncertainty" in scenario_set:
        scenario_set["uncertainty"]["stages"] = scenario_set["uncertainty"]["stages"][first:end]
    scenario_set["initial_state"] = state or scenario_set["initial_state"]
    return case


def state_after(case, schedule, steps):
    """The storage and the water in transit that a schedule leaves."""
    state = deepcopy(case["scenario_set"]["initial_state"])
    hours = [sum(step["block_hours"]) for step in case["scenario_set"]["horizon"]["steps"][:steps]]
    for kind, assets in state.items():
        for name in assets if kind != "waterways" else ():
            field = "storage_hm3" if kind == "reservoirs" else "storage_mwh"
            assets[name] = {field: schedule[kind][name][field][steps - 1]}
    for name, entry in state["waterways"].items():
        queue = [(each["hours"], each["flow_m3s"]) for each in entry["in_transit"]]
        queue.append((case["system"]["waterways"][name]["travel_hours"] - sum(h for h, _ in queue), 0.0))
        queue += zip(hours, schedule["waterways"][name]["flow_m3s"], strict=False)
        left = np.diff(np.maximum(np.cumsum([0, *(h for h, _ in queue)]), sum(hours))).tolist()
        arrivals = zip(left, queue, strict=True)
        entry["in_transit"] = [
            {"hours": h, "flow_m3s": max(0.0, flow)} for h, (_, flow) in arrivals if h > 1e-9
        ]
    return state
