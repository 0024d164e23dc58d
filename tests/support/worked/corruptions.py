"""Every hard rule on an asset, each with the fields that state it and a change that breaks it alone."""

from tests.support.worked.one_hour import Corruption

OFF = {"on": False, "output_mw": 0}
HALF = {"availability": 0.5}
LOSSES = [{"up_to_mw": 10, "fraction": 0.1}, {"fraction": 0.2}]
CURVE = {"mw_per_m3s": None, "curve": [{"flow_m3s": 20, "output_mw": 20}, {"flow_m3s": 30, "output_mw": 25}]}
PLANES = {"mw_per_m3s": None, "hyperplanes": [{"mw_per_m3s": 1, "constant_mw": 1, "mw_per_upstream_hm3": 1}]}
HEAD = {"head_flow_limit": {"constant_m3s": 20, "m3s_per_upstream_hm3": 1}}
LEVELS = [{"output_mw": 20, "min_hours": 2}, {"output_mw": 30}]
RIVER = {"storable_share": 0.5, "losses": {"lossless_up_to_mw": 5, "saturated_at_mw": 15}}
FIRM = {"demand_mw": 120, "shortage_tiers": []}
"""The usual plan supplies just that."""


def _of(kind, *rows):
    return [Corruption(kind, *row) for row in rows]


def _committed(rule, commitment, *rest, **unit):
    return rule, {"commitment": commitment} | unit, *rest


def _both(amount, *quantities):
    return dict.fromkeys(quantities, amount)


def _storage(unit, usual, fuller, emptier):
    """The rules that all stores share. `usual` is where the good plan ends."""

    def target(**more):
        return {"final_target": {f"level_{unit}": usual, **more}}

    return [
        (f"min_{unit}", {f"min_{unit}": usual}, emptier),
        (f"max_{unit}", {f"max_{unit}": usual}, fuller),
        ("final_target", target(), emptier),
        ("final_target", target(exact=True), fuller),
    ]


def _line(way, back):
    losses = {"losses" if way == "forward" else "reverse_losses": LOSSES}
    limit, carrying = (
        "max_mw" if way == "forward" else "reverse_max_mw",
        {f"{way}_mw": 20, f"{way}_loss_mw": 3},
    )
    return [
        (f"{way}_mw >= 0", {}, {f"{way}_mw": -1}),
        (limit, {limit: 30}, {f"{way}_mw": 31, f"{back}_mw": 5}),
        (f"least {way} loss", losses, {f"{way}_loss_mw": 2.9}, carrying),
        (f"most {way} loss", losses, {f"{way}_loss_mw": 4.1}, carrying),
    ]


ON_ASSETS = [
    *_of(
        "zones",
        ("power balance", {}, {"shortage_mw": 0}),
        ("shortage_mw >= 0", {"demand_mw": 120}, {"renewables.x.output_mw": 21}),
        ("surplus_mw >= 0", {}, {"surplus_mw": -1}),
        ("shortage limit", FIRM, {"renewables.x.output_mw": 19}),
        ("shortage limit", {"shortage_tiers": [{"cost_per_mwh": 9, "max_mw": 380}]}, {"surplus_mw": 1}),
        ("shortage limit", {"shortage_tiers": [{"cost_per_mwh": 9, "max_share": 0.76}]}, {"surplus_mw": 1}),
        ("surplus limit", {"surplus_cost_per_mwh": None}, {"surplus_mw": 1}),
    ),
    *_of("lines", *_line("forward", "reverse"), *_line("reverse", "forward")),
    *_of(
        "thermal_units",
        ("min_mw", {"min_mw": 40} | HALF, {"output_mw": 19}),
        ("max_mw", {"max_mw": 40} | HALF, {"output_mw": 21}),
        ("max_mw", {}, {"reserve_mw": 31}),
        ("reserve_mw >= 0", {}, {"reserve_mw": -1, "thermal_units.spare.reserve_mw": 1}),
        _committed("min_mw", {}, {"output_mw": 19}, min_mw=20, **HALF),
        _committed("zero while off", {}, {"on": 0}),
        _committed("zero while off", {}, OFF | {"reserve_mw": 1}),
        _committed("must_run", {"must_run": True}, OFF),
        _committed("must_off", {"must_off": True}, {"on": 1}, OFF),
        _committed("min_up_hours", {"min_up_hours": 2}, OFF),
        _committed("min_down_hours", {"min_down_hours": 2}, {"on": 1}, OFF, OFF),
        _committed(
            "max_starts_per_day", {"max_starts_per_day": 1}, {"on": 1}, OFF, OFF | {"starts_today": 1}
        ),
        _committed("ramp_up_mw_per_hour", {"ramp_up_mw_per_hour": 5}, {"output_mw": 23, "reserve_mw": 3}),
        _committed("ramp_down_mw_per_hour", {"ramp_down_mw_per_hour": 5}, {"output_mw": 14}),
        _committed("startup_mw", {"startup_mw": 20}, {"reserve_mw": 1}, {}, OFF),
        _committed("shutdown_mw", {"shutdown_mw": 19}, OFF),
        _committed("levels", {"levels": LEVELS}, {"output_mw": 21}),
        _committed("levels[0].min_hours", {"levels": LEVELS}, {"output_mw": 30}),
        _committed("no reserve at fixed levels", {"levels": LEVELS}, {"reserve_mw": 1}),
    ),
    *_of(
        "reserves",
        (
            "required_mw",
            {"required_mw": 5},
            {"thermal_units.x.reserve_mw": 4},
            {"thermal_units.x.reserve_mw": 5},
        ),
        ("shortfall limit", {}, {"shortfall_mw": 1}),
        (
            "shortfall_mw >= 0",
            {"shortfall_cost_per_mwh": 9},
            {"shortfall_mw": -1, "thermal_units.x.reserve_mw": 1},
        ),
    ),
    *_of(
        "delivery_contracts",
        ("min_mw", {"min_mw": 20}, {"power_mw": 19}),
        ("max_mw", {"max_mw": 20}, {"power_mw": 21}),
    ),
    *_of(
        "renewables",
        ("min_mw", {"min_mw": 40} | HALF, {"output_mw": 19}),
        ("max_mw", {"max_mw": 40} | HALF, {"output_mw": 21}),
    ),
    *_of(
        "markets",
        *((f"{side}_mw >= 0", {}, {f"{side}_mw": -1}) for side in ("buy", "sell")),
        *(
            (f"{side} limit", {side: [{"price_per_mwh": 5, "max_mw": 3}]}, {f"{side}_mw": 4})
            for side in ("buy", "sell")
        ),
    ),
    *_of(
        "reservoirs",
        ("water balance", {}, {"storage_hm3": 5}),
        *_storage("hm3", 5 - 60 * 0.0036, {"waterways.x.flow_m3s": 19}, {"waterways.x.flow_m3s": 21}),
    ),
    *_of("junctions", ("water balance", {}, {"waterways.ditch.flow_m3s": 1})),
    *_of(
        "waterways",
        ("flow_m3s >= 0", {}, {"flow_m3s": -1}),
        ("min_m3s", {"min_m3s": 20}, {"flow_m3s": 19}),
        ("max_m3s", {"max_m3s": 20}, {"flow_m3s": 21}),
    ),
    *_of(
        "hydro_plants",
        ("min_mw", {"min_mw": 40, "max_mw": 90} | HALF, _both(19, "output_mw", "flow_m3s")),
        ("max_mw", {"max_mw": 40} | HALF, _both(21, "output_mw", "flow_m3s")),
        ("min_m3s", {"min_m3s": 40, "max_mw": 90} | HALF, _both(19, "output_mw", "flow_m3s")),
        ("max_m3s", {"max_m3s": 40} | HALF, _both(21, "output_mw", "flow_m3s")),
        ("mw_per_m3s", {"mw_per_m3s": 1}, {"output_mw": 21}),
        ("mw_per_m3s", {"mw_per_m3s": 1}, {"output_mw": 19}),
        ("curve", CURVE, {"output_mw": 23, "flow_m3s": 25}),
        ("end of curve", CURVE, {"flow_m3s": 31}),
        ("hyperplanes[0]", PLANES, {"output_mw": 26}),
        ("head_flow_limit", HEAD, _both(25, "output_mw", "flow_m3s")),
        ("spill_m3s >= 0", {}, {"spill_m3s": -1}),
        ("spillway.min_m3s", {"spillway": {"min_m3s": 20}}, {"spill_m3s": 19}),
        ("spillway.max_m3s", {"spillway": {"max_m3s": 20}}, {"spill_m3s": 21}),
    ),
    *_of(
        "pumps",
        ("flow_m3s >= 0", {}, _both(-1, "power_mw", "flow_m3s")),
        ("max_m3s", {"max_m3s": 5}, _both(6, "power_mw", "flow_m3s")),
        ("mw_per_m3s", {"mw_per_m3s": 1}, {"flow_m3s": 1}),
    ),
    *_of(
        "energy_reservoirs",
        ("energy balance", {}, {"storage_mwh": 81}),
        ("min_output_mw", {"min_output_mw": 40} | HALF, {"output_mw": 19}),
        ("max_output_mw", {"max_output_mw": 40} | HALF, {"output_mw": 21}),
        ("spill_mw >= 0", {}, {"spill_mw": -1}),
        ("max_spill_mw", {"max_spill_mw": 3}, {"spill_mw": 4}),
        ("run_of_river", {"inflow_mw": 20, "run_of_river": RIVER}, {"run_of_river_mw": 8.1}),
        ("run_of_river_mw >= 0", {"inflow_mw": 20, "run_of_river": RIVER}, {"run_of_river_mw": -1}),
        *_storage("mwh", 80, {"output_mw": 19}, {"output_mw": 21}),
    ),
    *_of(
        "storage_units",
        ("energy balance", {}, {"storage_mwh": 101}),
        *((f"{way}_mw >= 0", {}, {f"{way}_mw": -1}) for way in ("charge", "discharge")),
        *((f"max_{way}_mw", {f"max_{way}_mw": 3}, {f"{way}_mw": 4}) for way in ("charge", "discharge")),
        *_storage("mwh", 100, {"charge_mw": 1}, {"discharge_mw": 1}),
    ),
    *_of(
        "peak_contracts",
        ("energy balance", {}, {"storage_mwh": 81}),
        ("output_mw >= 0", {}, {"output_mw": -1}),
        ("max_mw", {"max_mw": 20}, {"output_mw": 21}),
        ("all_or_nothing", {"max_mw": 20, "all_or_nothing": True}, {"output_mw": 19}),
        *_storage("mwh", 80, {"output_mw": 19}, {"output_mw": 21}),
    ),
    *_of(
        "reservoir_groups",
        ("sum of members", {}, {"storage_mwh": 81}),
        *_storage("mwh", 80, {"energy_reservoirs.x.output_mw": 19}, {"energy_reservoirs.x.output_mw": 21}),
    ),
]
