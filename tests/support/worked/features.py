"""Peak contracts, run of river, imbalance penalties, future costs, levels and starts, worked by hand."""

from tests.support.worked.example import BLOCKS, Worked, lakes, one_zone

FEATURES = {}

FEATURES["peak contracts"] = Worked(
    {
        "zones": one_zone("load"),
        "peak_contracts": {
            "part": {"zone": "z", "max_mw": 10, "cost_per_mwh": 3},
            "whole": {
                "zone": "z",
                "max_mw": 20,
                "all_or_nothing": True,
                "final_value": {"tranches": [{"value_per_mwh": 2}]},
            },
        },
    },
    {
        "peak_contracts.part.output_mw": [10, 0, 5, 0],
        "peak_contracts.part.storage_mwh": [10, 0],
        "peak_contracts.whole.output_mw": [20, 20, 0, 0],
        "peak_contracts.whole.storage_mwh": 400,
    },
    {"contracts": 90, "final_value": -800},
    {
        "steps": BLOCKS,
        "series": {"load": [[30, 20], [5, 0]]},
        "initial_state": {
            "peak_contracts": {"part": {"storage_mwh": 30}, "whole": {"days": 3, "mwh_per_day": 200}}
        },
    },
)

# The curve of Guigues and Sagastizábal's figure 3. Flows of 4, 6 and 10 lose 0, 0.6 and 1.875 + 2.5.
FEATURES["run of river"] = Worked(
    {
        "zones": one_zone("load"),
        "energy_reservoirs": {
            "e": {
                "zone": "z",
                "max_mwh": 1000,
                "max_output_mw": 1,
                "inflow_mw": "inflow",
                "cost_per_mwh": 2,
                "run_of_river": {
                    "storable_share": 0.75,
                    "losses": {"lossless_up_to_mw": 5, "saturated_at_mw": 7.5},
                },
            }
        },
    },
    {
        "energy_reservoirs.e.run_of_river_mw": [4, 5.4, 5.625],
        "energy_reservoirs.e.output_mw": [0, 0, 1],
        "energy_reservoirs.e.storage_mwh": [120, 300, 590],
    },
    {"hydro": 20},
    {
        "steps": [{"count": 3, "hours": 10}],
        "series": {"load": [4, 5.4, 6.625], "inflow": [16, 24, 40]},
        "initial_state": {"energy_reservoirs": {"e": {"storage_mwh": 0}}},
    },
)

FEATURES["imbalance"] = Worked(
    {
        "zones": {
            "z": {
                "demand_mw": "load",
                "imbalance_penalty": {
                    "shortage": [{"up_to_mw": 10, "cost_per_mwh": 30}, {"cost_per_mwh": 100}],
                    "surplus": [{"up_to_mw": "band", "cost_per_mwh": -20}, {"cost_per_mwh": 50}],
                    "cost_per_hour": 7,
                },
            }
        }
    },
    {"zones.z.shortage_mw": [25, 0], "zones.z.surplus_mw": [0, 12]},
    {"shortage": 10 * (300 + 1500) + 140, "surplus": 10 * (-80 + 400)},
    {"series": {"load": [25, -12], "band": [9, 4]}},
    {("zones.z", "shortage"): (0, 25, 18_000), ("zones.z", "surplus"): (1, 12, 3200)},
)

# The first future cost is its second cut, 2000 - 50 - 800, and the end is discounted by a half.
FEATURES["future costs"] = Worked(
    {
        "zones": one_zone(0),
        "reservoirs": {"lake": {"max_hm3": 20}},
        "energy_reservoirs": {"e": {"zone": "z", "max_mwh": 9000, "max_output_mw": 1, "inflow_mw": 0.1}},
    },
    {
        "reservoirs.lake.storage_hm3": 5,
        "energy_reservoirs.e.storage_mwh": 800,
        "energy_reservoirs.e.spill_mw": 0.05,
    },
    {"final_value": (1150 - 15) / 2},
    {
        "steps": [{"hours": 8760}],
        "horizon": {"discount_rate_per_year": 1},
        "initial_state": lakes(lake=5) | {"energy_reservoirs": {"e": {"storage_mwh": 362}}},
        "future_costs": [
            {
                "cuts": [
                    {"constant": 4000, "reservoirs": {"lake": 100}, "energy_reservoirs": {"e": 4}},
                    {"constant": 2000, "reservoirs": {"lake": 10}, "energy_reservoirs": {"e": 1}},
                    {"constant": 100},
                ]
            },
            {"cuts": [{"constant": 0, "reservoirs": {"lake": 3}}]},
        ],
    },
)

FEATURES["levels"] = Worked(
    {
        "zones": one_zone("load"),
        "reserves": {"r": {"required_mw": 0}},
        "thermal_units": {
            "t": {
                "zone": "z",
                "max_mw": 100,
                "cost_per_mwh": 2,
                "commitment": {
                    "levels": [{"output_mw": 50, "min_hours": 2}, {"output_mw": 80, "min_hours": 4}]
                },
            }
        },
    },
    {"thermal_units.t.on": [1, 1, 1, 0, 1, 0], "thermal_units.t.output_mw": [50, 80, 80, 0, 50, 0]},
    {"thermal": 2 * 2 * 260},
    {
        "steps": [{"count": 6, "hours": 2}],
        "series": {"load": [50, 80, 80, 0, 50, 0]},
        "initial_state": {
            "thermal_units": {"t": {"on": True, "hours": 9, "output_mw": 50, "hours_at_level": 1}}
        },
    },
)

# It is midnight in Paris when step 3 begins, and in UTC a step later.
FEATURES["starts"] = Worked(
    {
        "zones": one_zone("load"),
        "thermal_units": {
            "t": {"zone": "z", "max_mw": 9, "commitment": {"max_starts_per_day": 2, "start_cost": 5}}
        },
    },
    {"thermal_units.t.on": [1, 0, 0, 1, 0, 1, 0, 0], "thermal_units.t.output_mw": [9, 0, 0, 9, 0, 9, 0, 0]},
    {"starts": 15},
    {
        "steps": [{"count": 8, "hours": 1}],
        "horizon": {"start": "2030-01-01T20:00:00Z", "time_zone": "Europe/Paris"},
        "series": {"load": [9, 0, 0, 9, 0, 9, 0, 0]},
        "initial_state": {"thermal_units": {"t": {"on": False, "hours": 1, "starts_today": 1}}},
    },
)
