"""Zones, generators, markets and lines, worked by hand."""

from tests.support.worked.example import BLOCKS, Worked, one_zone

POWER = {}


POWER["zones"] = Worked(
    {
        "zones": {
            "z": {
                "demand_mw": "load",
                "surplus_cost_per_mwh": 3,
                "shortage_tiers": [
                    {"cost_per_mwh": 100, "max_share": 0.1},
                    {"cost_per_mwh": 200, "max_share": 0.5, "max_mw": 20},
                    {"cost_per_mwh": 500},
                ],
            },
            "firm": {},
        },
        "fixed_injections": {"f": {"zone": "z", "power_mw": 60}},
    },
    {"zones.z.shortage_mw": [40, 0], "zones.z.surplus_mw": [0, 65]},
    {"shortage": 10 * (10 * 100 + 20 * 200 + 10 * 500), "surplus": 10 * 65 * 3},
    {"series": {"load": [100, -5]}},
    {("zones.z", "shortage"): (0, 40, 100_000), ("zones.z", "surplus"): (1, 65, 1950)},
)

POWER["thermal"] = Worked(
    {
        "zones": one_zone("load"),
        "fuels": {"gas": {"price_per_gj": "gas", "co2_tonnes_per_gj": 0.05}},
        "co2_price_per_tonne": 40,
        "thermal_units": {
            "t": {
                "zone": "z",
                "min_mw": 20,
                "max_mw": 100,
                "availability": "up",
                "cost_per_mwh": 2,
                "fuel": "gas",
                "heat_rate_gj_per_mwh": 8,
                "cost_curve": [
                    {"output_mw": 10, "cost_per_hour": 50},
                    {"output_mw": 40, "cost_per_hour": 80},
                    {"output_mw": 100, "cost_per_hour": 260},
                ],
            }
        },
    },
    {"thermal_units.t.output_mw": [70, 15]},
    {"thermal": 10 * (2 * 85 + 170 + 55), "fuel": 10 * 8 * (70 * 3 + 15 * 5), "co2": 10 * 8 * 2 * 85},
    {"series": {"load": [70, 15], "gas": [3, 5], "up": [1, 0.5]}},
)

POWER["renewables"] = Worked(
    {
        "zones": one_zone(30),
        "renewables": {
            "w": {
                "zone": "z",
                "min_mw": 10,
                "max_mw": 100,
                "availability": "wind",
                "cost_per_mwh": -1,
                "curtailment_cost_per_mwh": 4,
            }
        },
    },
    {"renewables.w.output_mw": 30},
    {"renewables": -600, "curtailment": 4 * (2 * 20 + 8 * 0 + 10 * 50)},
    {"series": {"wind": [[0.5, 0.3], 0.8]}, "steps": BLOCKS},
)

POWER["markets"] = Worked(
    {
        "zones": one_zone("load"),
        "markets": {
            "m": {
                "zone": "z",
                "buy": [{"price_per_mwh": 30, "max_mw": 10}, {"price_per_mwh": 50, "max_mw": 20}],
                "sell": [{"price_per_mwh": 20, "max_mw": 5}, {"price_per_mwh": -2}],
            },
            "closed": {"zone": "z", "buy": [{"price_per_mwh": 99}]},
        },
    },
    {"markets.m.buy_mw": [25, 0], "markets.m.sell_mw": [0, 12]},
    {"purchases": 10 * (300 + 750), "sales": -10 * (100 - 14)},
    {"series": {"load": [25, -12]}},
)

# Forward, 80 MW lose 1 + 3. In reverse, 40 MW lose 2. The sender bears a quarter.
POWER["lines"] = Worked(
    {
        "zones": {"a": {"demand_mw": "a"}, "b": {"demand_mw": "b"}},
        "lines": {
            "l": {
                "from_zone": "a",
                "to_zone": "b",
                "max_mw": 100,
                "reverse_max_mw": 50,
                "cost_per_mwh": 2,
                "losses": [{"up_to_mw": 50, "fraction": 0.02}, {"fraction": 0.1}],
                "reverse_losses": [{"fraction": 0.05}],
                "sender_loss_share": 0.25,
            }
        },
    },
    {
        "lines.l.forward_mw": [80, 0],
        "lines.l.forward_loss_mw": [4, 0],
        "lines.l.reverse_mw": [0, 40],
        "lines.l.reverse_loss_mw": [0, 2],
    },
    {"transmission": 2 * 10 * 120},
    {"series": {"a": [-81, 38.5], "b": [77, -40.5]}},
)

# Step 0 loses 8 where 4 would do. Step 1 sends 30 one way and 20 back, and loses 1 where 0.2 would do.
POWER["burning line"] = Worked(
    {
        "zones": {"a": {"demand_mw": "a"}, "b": {"demand_mw": "b"}},
        "lines": {
            "l": {
                "from_zone": "a",
                "to_zone": "b",
                "max_mw": 100,
                "losses": [{"up_to_mw": 50, "fraction": 0.02}, {"fraction": 0.1}],
            }
        },
    },
    {
        "lines.l.forward_mw": [80, 30],
        "lines.l.forward_loss_mw": [8, 0.6],
        "lines.l.reverse_mw": [0, 20],
        "lines.l.reverse_loss_mw": [0, 0.4],
    },
    {},
    {"series": {"a": [-84, -10.5], "b": [76, 9.5]}},
    {("lines.l", "excess loss"): (0, 4, 0)},
)
