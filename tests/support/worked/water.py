"""Rivers and their plants, worked by hand."""

from tests.support.worked.example import BLOCKS, Worked, lakes, one_zone

WATER = {}

# The lake's net inflow is 2 x -20 + 8 x 30 = 200, then 10 x -15 = -150 m3/s-hours.
WATER["cascade"] = Worked(
    {
        "zones": one_zone("load"),
        "reservoirs": {"lake": {"min_hm3": 1, "max_hm3": 20, "inflow_m3s": 50}},
        "junctions": {"fork": {"inflow_m3s": 5}},
        "hydro_plants": {
            "p": {
                "zone": "z",
                "upstream": "lake",
                "downstream": "fork",
                "mw_per_m3s": 2,
                "min_mw": 20,
                "max_mw": 300,
                "min_m3s": 20,
                "max_m3s": 160,
                "availability": 0.5,
                "cost_per_mwh": 1,
                "spillway": {"max_m3s": 3, "above_max_cost_per_hm3": 1000, "cost_per_hm3": 100},
            }
        },
        "pumps": {"up": {"zone": "z", "intake": "fork", "outlet": "lake", "mw_per_m3s": 3, "max_m3s": 10}},
        "waterways": {
            "river": {
                "upstream": "fork",
                "min_m3s": 40,
                "below_min_cost_per_hm3": 500,
                "max_m3s": 90,
                "cost_per_hm3": 10,
            },
            "canal": {"upstream": "lake", "min_m3s": "canal"},
        },
    },
    {
        "hydro_plants.p.flow_m3s": [70, 30, 58, 58],
        "hydro_plants.p.output_mw": [140, 60, 116, 116],
        "hydro_plants.p.spill_m3s": [0, 0, 5, 5],
        "pumps.up.flow_m3s": [0, 10, 0, 0],
        "pumps.up.power_mw": [0, 30, 0, 0],
        "waterways.river.flow_m3s": [75, 25, 68, 68],
        "waterways.canal.flow_m3s": [0, 0, 2, 2],
        "reservoirs.lake.storage_hm3": [10.72, 10.18],
    },
    {
        "hydro": 280 + 480 + 1160,
        "spill": 100 * 0.18,
        "waterways": 10 * 0.0036 * (150 + 200 + 680),
        "flow_limits": 1000 * 0.072 + 500 * 0.0036 * 8 * 15,
    },
    {
        "series": {"load": [[140, 30], 116], "canal": [0, 2]},
        "steps": BLOCKS,
        "initial_state": lakes(lake=10),
    },
    {("hydro_plants.p", "spillway.max_m3s"): (1, 2, 72), ("waterways.river", "min_m3s"): (0, 15, 216)},
)

WATER["curve"] = Worked(
    {
        "zones": one_zone("load"),
        "junctions": {"weir": {"inflow_m3s": 30}},
        "hydro_plants": {
            "p": {
                "zone": "z",
                "upstream": "weir",
                "curve": [{"flow_m3s": 10, "output_mw": 20}, {"flow_m3s": 40, "output_mw": 50}],
                "spillway": {"max_m3s": 25},
            }
        },
    },
    {
        "hydro_plants.p.flow_m3s": [30, 5],
        "hydro_plants.p.spill_m3s": [0, 25],
        "hydro_plants.p.output_mw": [40, 7],
    },
    {},
    {"series": {"load": [40, 7]}},
)

# Mean storage is 98.2 and 94.6 above, 11.8 and 15.4 below. Output is on plane 0, flow on its limit in step 1.
WATER["head"] = Worked(
    {
        "zones": one_zone("load"),
        "reservoirs": {"high": {"max_hm3": 200}, "low": {"max_hm3": 200}},
        "hydro_plants": {
            "p": {
                "zone": "z",
                "upstream": "high",
                "downstream": "low",
                "hyperplanes": [
                    {
                        "constant_mw": 5,
                        "mw_per_m3s": 1,
                        "mw_per_upstream_hm3": 0.5,
                        "mw_per_downstream_hm3": -1,
                    },
                    {"mw_per_m3s": 1.5},
                ],
                "head_flow_limit": {
                    "constant_m3s": 36.2,
                    "m3s_per_upstream_hm3": 1,
                    "m3s_per_downstream_hm3": -2,
                },
            }
        },
    },
    {
        "hydro_plants.p.flow_m3s": 100,
        "hydro_plants.p.output_mw": [142.3, 136.9],
        "reservoirs.high.storage_hm3": [96.4, 92.8],
        "reservoirs.low.storage_hm3": [13.6, 17.2],
    },
    {},
    {"series": {"load": [142.3, 136.9]}, "initial_state": lakes(high=100, low=10)},
)

# Steps end at hours 10, 30 and 40, and water takes 15 hours. In m3/s-hours:
#   already on its way: 40 over hours 0-4 and 180 over 4-13, so 160 in step 0 and 60 in step 1;
#   step 0 sends 1000, all due in step 1; step 1 sends 400, due over 25-45, so 100, 200, and 100 too late;
#   step 2 sends 50, too late. The junction so gets 16, 58 and 20 m3/s.
WATER["travel"] = Worked(
    {
        "zones": one_zone(0),
        "reservoirs": {"lake": {"max_hm3": 20}},
        "junctions": {"mouth": {}},
        "waterways": {
            "reach": {
                "upstream": "lake",
                "downstream": "mouth",
                "travel_hours": 15,
                "final_value_per_hm3": 1000,
            },
            "out": {"upstream": "mouth"},
        },
    },
    {
        "waterways.reach.flow_m3s": [300, 50, 50, 10, 5],
        "waterways.out.flow_m3s": [16, 16, 58, 58, 20],
        "reservoirs.lake.storage_hm3": [6.4, 4.96, 4.78],
    },
    {"final_value": -1000 * 0.0036 * 150},
    {
        "steps": [{"block_hours": [2, 8]}, {"block_hours": [5, 15]}, {"hours": 10}],
        "initial_state": lakes(lake=10)
        | {
            "waterways": {
                "reach": {"in_transit": [{"hours": 4, "flow_m3s": 10}, {"hours": 9, "flow_m3s": 20}]}
            }
        },
    },
)

# The horizon ends before even the water on its way has arrived: 200 of its 300 do, and 70 more are sent.
WATER["long travel"] = Worked(
    {
        "zones": one_zone(0),
        "junctions": {"spring": {"inflow_m3s": 3.5}},
        "reservoirs": {"lake": {"max_hm3": 20}},
        "waterways": {
            "reach": {
                "upstream": "spring",
                "downstream": "lake",
                "travel_hours": 50,
                "final_value_per_hm3": 1000,
            }
        },
    },
    {"waterways.reach.flow_m3s": 3.5, "reservoirs.lake.storage_hm3": [0.36, 0.72]},
    {"final_value": -1000 * 0.0036 * 170},
    {
        "initial_state": lakes(lake=0)
        | {"waterways": {"reach": {"in_transit": [{"hours": 30, "flow_m3s": 10}]}}}
    },
)
