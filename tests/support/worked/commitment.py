"""Committed units, reserves, quadratic costs and contracts, worked by hand."""

from math import exp

from tests.support.worked.example import BLOCKS, Worked, one_zone

COMMITMENT = {}


def curve(*points):
    return [{"output_mw": mw, "cost_per_hour": cost} for mw, cost in points]


# `big` starts after 3 + 2 hours off and again after 2. `small` runs on for one step.
COMMITMENT["committed"] = Worked(
    {
        "zones": one_zone("load"),
        "fuels": {"gas": {"price_per_gj": 3, "co2_tonnes_per_gj": 0.05}},
        "co2_price_per_tonne": 40,
        "thermal_units": {
            "big": {
                "zone": "z",
                "min_mw": 20,
                "max_mw": 100,
                "cost_curve": curve((20, 500), (40, 700), (60, 1000), (100, 1800)),
                "commitment": {
                    "no_load_cost_per_hour": "idle",
                    "start_cost": 7,
                    "start_categories": [{"hours_off": 3, "cost": 100}, {"hours_off": 5, "cost": 300}],
                    "cooling": {"cold_cost": 1000, "time_constant_hours": 4},
                },
            },
            "small": {
                "zone": "z",
                "max_mw": 30,
                "cost_per_mwh": 1,
                "cost_curve": curve((0, 9), (30, 69)),
                "fuel": "gas",
                "heat_rate_gj_per_mwh": 8,
                "commitment": {"start_cost": 50},
            },
        },
    },
    {
        "thermal_units.big.on": [0, 1, 1, 0, 1],
        "thermal_units.big.output_mw": [0, 30, 80, 0, 20],
        "thermal_units.small.on": [1, 0, 0, 0, 0],
        "thermal_units.small.output_mw": [25, 0, 0, 0, 0],
    },
    {
        "thermal": 2 * (600 + 1400 + 500) + 2 * (25 + 59),
        "no_load": 2 * (2 + 3 + 5),
        "starts": (7 + 300 + 1000 * (1 - exp(-5 / 4))) + (7 + 100 + 1000 * (1 - exp(-2 / 4))),
        "fuel": 2 * 25 * 8 * 3,
        "co2": 2 * 25 * 8 * 2,
    },
    {
        "steps": [{"count": 5, "hours": 2}],
        "series": {"load": [25, 30, 80, 0, 20], "idle": [1, 2, 3, 4, 5]},
        "initial_state": {
            "thermal_units": {"big": {"on": False, "hours": 3}, "small": {"on": True, "hours": 1}}
        },
    },
)

# The first quadratic is the higher at 10 MW, and the second at 50.
COMMITMENT["quadratics"] = Worked(
    {
        "zones": one_zone("load"),
        "thermal_units": {
            "two": {
                "zone": "z",
                "max_mw": 60,
                "quadratic_costs": [
                    {"cost_per_hour": 100, "cost_per_mwh": 2, "cost_per_mw2h": 0.1},
                    {"cost_per_mw2h": 0.5},
                ],
            },
            "subsidised": {"zone": "z", "max_mw": 5, "quadratic_costs": [{"cost_per_mwh": -3}]},
            "curved": {"zone": "z", "max_mw": 5, "cost_curve": curve((0, 0), (5, 10))},
            "off": {"zone": "z", "max_mw": 5, "quadratic_costs": [{"cost_per_hour": 99}], "commitment": {}},
        },
    },
    {
        "thermal_units.two.output_mw": [10, 50],
        "thermal_units.subsidised.output_mw": 5,
        "thermal_units.curved.output_mw": 1,
    },
    {"thermal": 10 * (130 + 1250) - 20 * 15 + 20 * 2},
    {"series": {"load": [16, 56]}, "initial_state": {"thermal_units": {"off": {"on": False, "hours": 1}}}},
)

# Zones `a` and `b` share a hard reserve, `c` has a priced one, and `d` none.
COMMITMENT["reserves"] = Worked(
    {
        "zones": {name: {"demand_mw": 30} for name in "abcd"},
        "reserves": {
            "west": {"required_mw": 30, "zones": ["a", "b"]},
            "east": {"required_mw": "need", "zones": ["c"], "shortfall_cost_per_mwh": 50},
        },
        "thermal_units": {
            "a": {"zone": "a", "max_mw": 100, "availability": 0.5},
            "b": {"zone": "b", "max_mw": 40},
            "c": {"zone": "c", "max_mw": 34},
            "d": {"zone": "d", "max_mw": 99},
        },
    },
    {f"thermal_units.{name}.output_mw": 30 for name in "abcd"}
    | {f"thermal_units.{name}.reserve_mw": mw for name, mw in {"a": 20, "b": 10, "c": 4}.items()}
    | {"reserves.east.shortfall_mw": [0, 6, 0, 0]},
    {"reserve_shortfall": 8 * 6 * 50},
    {"steps": BLOCKS, "series": {"need": [[3, 10], 4]}},
    {("reserves.east", "required_mw"): (0, 6, 2400)},
)

# The price falls from 10 to 4 and then rises to 6.
COMMITMENT["contract"] = Worked(
    {
        "zones": one_zone("load"),
        "delivery_contracts": {
            "c": {
                "zone": "z",
                "min_mw": 10,
                "max_mw": 40,
                "cost_curve": curve((10, 120), (20, 220), (30, 260), (40, 320)),
            }
        },
    },
    {"delivery_contracts.c.power_mw": [15, 35]},
    {"contracts": 10 * (170 + 290)},
    {"series": {"load": [15, 35]}},
)
