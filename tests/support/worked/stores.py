"""Stores of energy, and the rules on storage, worked by hand."""

from tests.support.worked.example import Worked, lakes, one_zone

STORES = {}

# Steps of a year at 100 %, so the factors are 1, 1/2 and, at the end, 1/4.
STORES["energy reservoir"] = Worked(
    {
        "zones": one_zone("load"),
        "energy_reservoirs": {
            "e": {
                "zone": "z",
                "max_mwh": "top",
                "inflow_mw": 10,
                "min_output_mw": 4,
                "max_output_mw": 30,
                "availability": 0.5,
                "max_spill_mw": 3,
                "cost_per_mwh": 2,
                "spill_cost_per_mwh": 1,
                "min_zones": [
                    {"level_mwh": 20_000, "cost_per_mwh_hour": 0.001},
                    {"level_mwh": 10_000, "cost_per_mwh_hour": 0.01},
                ],
                "flood_limits": [{"level_mwh": 50_000, "cost_per_mwh_hour": 0.002}],
                "final_target": {"level_mwh": "aim", "cost_per_mwh": 8},
                "final_value": {
                    "reference_mwh": 30_000,
                    "tranches": [{"up_to_mwh": 15_000, "value_per_mwh": 6}, {"value_per_mwh": 2}],
                },
            }
        },
    },
    {
        "energy_reservoirs.e.output_mw": [5, 13],
        "energy_reservoirs.e.spill_mw": [0, 2],
        "energy_reservoirs.e.storage_mwh": [52_800, 9000],
    },
    {
        "hydro": 2 * 8760 * (5 + 13 / 2),
        "spill": 8760,
        "storage_limits": 8760 * (2800 * 0.002 + (11 + 10) / 2),
        "final_target": 8 * 3000 / 4,
        "final_value": (15_000 * 2 + 6000 * 6) / 4,
    },
    {
        "series": {"load": [5, 13], "top": [60_000, 40_000], "aim": [0, 12_000]},
        "steps": [{"count": 2, "hours": 8760}],
        "horizon": {"discount_rate_per_year": 1},
        "initial_state": {"energy_reservoirs": {"e": {"storage_mwh": 9000}}},
    },
    {
        ("energy_reservoirs.e", "min_zones[0]"): (1, 11_000, 8760 * 5.5),
        ("energy_reservoirs.e", "min_zones[1]"): (1, 1000, 8760 * 5),
        ("energy_reservoirs.e", "flood_limits[0]"): (0, 2800, 8760 * 5.6),
        ("energy_reservoirs.e", "final_target"): (1, 3000, 6000),
    },
)

STORES["storage unit"] = Worked(
    {
        "zones": one_zone("load"),
        "storage_units": {
            "b": {
                "zone": "z",
                "max_mwh": 100,
                "max_charge_mw": 10,
                "max_discharge_mw": 12,
                "cycle_efficiency": 0.8,
                "cost_per_mwh": 3,
                "final_target": {"level_mwh": 20, "exact": True},
            }
        },
    },
    {
        "storage_units.b.charge_mw": [10, 5],
        "storage_units.b.discharge_mw": [0, 11],
        "storage_units.b.storage_mwh": [90, 20],
    },
    {"storage": 330},
    {"series": {"load": [-10, 6]}, "initial_state": {"storage_units": {"b": {"storage_mwh": 10}}}},
    {("storage_units.b", "cycling loss"): (1, 1, 0)},
)

# The lake ends below zero, where its first tranche still applies.
STORES["group"] = Worked(
    {
        "zones": one_zone(0),
        "reservoirs": {
            "lake": {
                "min_hm3": -5,
                "max_hm3": 20,
                "inflow_m3s": -100,
                "final_value": {"tranches": [{"up_to_hm3": 4, "value_per_hm3": 10}, {"value_per_hm3": 1}]},
            }
        },
        "energy_reservoirs": {
            "e": {"zone": "z", "max_mwh": 900, "max_output_mw": 1, "final_target": {"level_mwh": 400}}
        },
        "reservoir_groups": {
            "g": {
                "mwh_per_hm3": {"lake": 100},
                "energy_reservoirs": ["e"],
                "min_mwh": 200,
                "max_mwh": 700,
                "final_target": {"level_mwh": 250, "exact": True, "cost_per_mwh": 2},
            }
        },
    },
    {
        "reservoirs.lake.storage_hm3": [1.4, -2.2],
        "energy_reservoirs.e.storage_mwh": 500,
        "reservoir_groups.g.storage_mwh": [640, 280],
    },
    {"final_target": 60, "final_value": 22},
    {"initial_state": lakes(lake=5) | {"energy_reservoirs": {"e": {"storage_mwh": 500}}}},
    {("reservoir_groups.g", "final_target"): (1, 30, 60)},
)
