"""A sound synthetic case that uses every kind of asset, and ways to break it."""

import copy

import pytest

from app.model.checks import parse_case
from app.model.faults import InvalidInputError

GONE = object()

SYSTEM = {
    "name": "valley",
    "zones": {
        "north": {
            "demand_mw": "demand",
            "shortage_tiers": [{"cost_per_mwh": 500, "max_share": 0.1}, {"cost_per_mwh": 900}],
            "surplus_cost_per_mwh": 1,
        },
        "south": {"demand_mw": 20, "shortage_tiers": [{"cost_per_mwh": 900}]},
    },
    "lines": {
        "link": {
            "from_zone": "north",
            "to_zone": "south",
            "max_mw": 50,
            "losses": [
                {"up_to_mw": 10, "fraction": 0.01},
                {"up_to_mw": 30, "fraction": 0.02},
                {"fraction": 0.04},
            ],
        }
    },
    "fuels": {"gas": {"price_per_gj": 5, "co2_tonnes_per_gj": 0.05}},
    "thermal_units": {
        "peaker": {"zone": "north", "max_mw": 60, "fuel": "gas", "heat_rate_gj_per_mwh": 9},
        "coal": {
            "zone": "south",
            "min_mw": 10,
            "max_mw": 40,
            "cost_curve": [
                {"output_mw": 10, "cost_per_hour": 200},
                {"output_mw": 20, "cost_per_hour": 400},
                {"output_mw": 40, "cost_per_hour": 1000},
            ],
        },
    },
    "renewables": {"farm": {"zone": "south", "max_mw": 30, "availability": "wind"}},
    "fixed_injections": {"mill": {"zone": "south", "power_mw": -2}},
    "markets": {
        "abroad": {
            "zone": "north",
            "buy": [{"price_per_mwh": 70, "max_mw": 10}, {"price_per_mwh": 90}],
            "sell": [{"price_per_mwh": 30, "max_mw": 10}, {"price_per_mwh": 10}],
        }
    },
    "reservoirs": {
        "upper": {
            "min_hm3": 5,
            "max_hm3": "ceiling",
            "inflow_m3s": "inflow",
            "min_zones": [{"level_hm3": 20, "cost_per_hm3_hour": 1}],
            "final_target": {"level_hm3": 40},
        },
        "lower": {
            "max_hm3": 30,
            "flood_limits": [{"level_hm3": 25, "cost_per_hm3_hour": 2}],
            "final_value": {"tranches": [{"up_to_hm3": 10, "value_per_hm3": 900}, {"value_per_hm3": 400}]},
        },
    },
    "junctions": {"fork": {"inflow_m3s": 1}},
    "waterways": {
        "reach": {"upstream": "fork", "downstream": "lower", "travel_hours": 6, "max_m3s": 400},
    },
    "hydro_plants": {
        "top": {"zone": "north", "upstream": "upper", "downstream": "fork", "mw_per_m3s": 2, "max_m3s": 30},
        "side": {
            "zone": "north",
            "upstream": "upper",
            "downstream": "lower",
            "hyperplanes": [{"mw_per_m3s": 1, "mw_per_upstream_hm3": 0.01}],
            "head_flow_limit": {"constant_m3s": 5, "m3s_per_upstream_hm3": 0.1},
        },
        "foot": {
            "zone": "south",
            "upstream": "lower",
            "curve": [{"flow_m3s": 10, "output_mw": 10}, {"flow_m3s": 30, "output_mw": 20}],
            "spillway": {"min_m3s": 1, "below_min_cost_per_hm3": 100},
        },
    },
    "pumps": {
        "lift": {"zone": "north", "intake": "fork", "outlet": "upper", "mw_per_m3s": 2.5, "max_m3s": 5}
    },
    "energy_reservoirs": {"fell": {"zone": "north", "max_mwh": 1000, "max_output_mw": 10, "inflow_mw": 2}},
    "storage_units": {"battery": {"zone": "south", "max_mwh": 8, "max_charge_mw": 4, "max_discharge_mw": 4}},
    "reservoir_groups": {
        "all": {"mwh_per_hm3": {"lower": 100}, "energy_reservoirs": ["fell"], "min_mwh": 100}
    },
}

# Three stages. The second has two steps, and the last step has two blocks.
SCENARIO_SET = {
    "horizon": {
        "start": "2030-01-01T00:00:00Z",
        "time_zone": "Europe/Oslo",
        "steps": [
            {"count": 2, "hours": 24},
            {"calendar": "day"},
            {"hours": 24, "block_shares": [0.25, 0.75]},
        ],
        "steps_per_stage": [1, 2, 1],
    },
    "initial_state": {
        "reservoirs": {"upper": {"storage_hm3": 50}, "lower": {"storage_hm3": 10}},
        "energy_reservoirs": {"fell": {"storage_mwh": 500}},
        "storage_units": {"battery": {"storage_mwh": 4}},
        "waterways": {"reach": {"in_transit": [{"hours": 6, "flow_m3s": 3}]}},
    },
    "series": {"demand": [50, 60, 70, [90, 40]], "wind": 0.5, "ceiling": [100, 100, 90, 80]},
}


def _outcome(name, inflow, **fields):
    return {"name": name, "series": {"inflow": inflow}, **fields}


UNCERTAINTIES = {
    "independent": {
        "stages": [
            {"outcomes": [_outcome("now", 10)]},
            {"outcomes": [_outcome("dry", [4, 5], probability=0.4), _outcome("wet", 20, probability=0.6)]},
            {"outcomes": [_outcome("dry", 3), _outcome("mean", [[9, 11]]), _outcome("wet", [30])]},
        ]
    },
    "fan": {"paths": [_outcome("dry", [10, 4, 5, 3], probability=0.5), _outcome("wet", 10, probability=0.5)]},
    "tree": {
        "nodes": [
            _outcome("now", 10),
            _outcome("dry", [4, 5], parent="now", probability=0.4),
            _outcome("wet", 20, parent="now", probability=0.6),
            _outcome("drought", 3, parent="dry"),
            _outcome("flood", 30, parent="wet"),
        ]
    },
    "markov": {
        "stages": [
            {"transition": [[1]], "states": [{"outcomes": [_outcome("now", 10)]}]},
            *(
                {
                    "transition": transition,
                    "states": [
                        {"name": "dry", "outcomes": [_outcome("low", 3), _outcome("high", 5)]},
                        {"name": "wet", "outcomes": [_outcome("only", 20)]},
                    ],
                }
                for transition in ([[0.5, 0.5]], [[0.8, 0.2], [0.3, 0.7]])
            ),
        ]
    },
}


def sound_case(kind="independent"):
    scenario_set = {**SCENARIO_SET, "uncertainty": {"kind": kind, **UNCERTAINTIES[kind]}}
    return copy.deepcopy({"format_version": 1, "system": SYSTEM, "scenario_set": scenario_set})


def changed(changes, kind="independent"):
    """The sound case with values put at dotted paths, which may leave out `system` and `scenario_set`."""
    document = sound_case(kind)
    for path, value in changes.items():
        first = path.split(".")[0]
        part = document if first in document else document["system" if first in SYSTEM else "scenario_set"]
        edited(part, {path: value})
    return document


def edited(document, changes):
    """Puts values at dotted paths, in place."""
    for path, value in changes.items():
        *parents, last = [int(part) if part.isdigit() else part for part in path.split(".")]
        target = document
        for part in parents:
            target = target[part]
        if value is GONE:
            del target[last]
        elif isinstance(target, list) and last == len(target):
            target.append(value)
        else:
            target[last] = value
    return document


def faults(document, parse=parse_case):
    with pytest.raises(InvalidInputError) as caught:
        parse(document)
    return [(fault.path, fault.message) for fault in caught.value.faults]


def assert_only_fault(document, path, words):
    """One mistake gives one fault, and none that merely follow from it."""
    found = faults(document)
    assert [spot for spot, _ in found] == [path], found
    assert words in found[0][1]
