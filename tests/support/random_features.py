"""Features that a random case has only when they are asked for."""

FEATURES = ("peak_contracts", "run_of_river", "imbalance_penalty", "future_costs")
"""All continuous. `all_or_nothing` may be asked for too."""
UNIT_FEATURES = ("levels", "start_limits")
"""For `random_unit_case` alone. The first unit is sure to have them, and the others may."""

_STORES = {"reservoirs": 15000, "energy_reservoirs": 60, "storage_units": 60, "peak_contracts": 90}


def add_features(draw, system, features, quantity):
    """Changes the system and the initial state, and returns what the scenario set gains."""
    if "peak_contracts" in features:
        _peak_contract(draw, system, quantity, "divisible")
    if "all_or_nothing" in features:
        _peak_contract(draw, system, quantity, "whole")
    if "run_of_river" in features:
        _run_of_river(draw, system, quantity)
    if "imbalance_penalty" in features:
        _imbalance_penalty(draw, system, quantity)
    return {"future_costs": _future_costs(draw, system)} if "future_costs" in features else {}


def add_unit_features(draw, thermal, features):
    """Changes the committed units and their histories, and returns what the horizon gains."""
    for number, (name, history) in enumerate(draw.state["thermal_units"].items()):
        if "levels" in features and (number == 0 or draw.chance()):
            _levels(draw, thermal[name], history)
        if "start_limits" in features and (number == 0 or draw.chance()):
            thermal[name]["commitment"]["max_starts_per_day"] = draw.pick([0, 1, 1, 1, 2])
            history["starts_today"] = draw.pick([0, 0, 1, 3])
    if "start_limits" not in features:
        return {}
    # Local midnight falls within most horizons.
    return {"start": draw.pick(["2030-01-07T21:00:00Z", "2030-01-07T22:30:00Z"]), "time_zone": "Europe/Paris"}


def _levels(draw, unit, history):
    least, most = max(draw.by_step(unit["min_mw"])), max(draw.by_step(unit["max_mw"]))
    outputs = {max(least, 5), history.get("output_mw") or draw.number(least, 0.8 * most)}
    outputs |= {draw.number(least + 1, most)} if draw.chance(0.4) else set()
    unit["commitment"]["levels"] = [{"output_mw": mw, "min_hours": draw.duration()} for mw in sorted(outputs)]
    if history["on"] and draw.chance():
        history["hours_at_level"] = min(history["hours"], draw.duration())


def _peak_contract(draw, system, quantity, name):
    tranches = [
        {"up_to_mwh": 40, "value_per_mwh": draw.number(30, 90)},
        {"value_per_mwh": draw.number(0, 30)},
    ]
    system.setdefault("peak_contracts", {})[name] = {
        "zone": draw.pick(list(system["zones"])),
        "max_mw": quantity(5, 25),
        "all_or_nothing": name == "whole",
    } | draw.maybe(final_value=lambda: {"tranches": tranches}, cost_per_mwh=lambda: quantity(0, 10))
    stock = draw.pick([{"storage_mwh": draw.number(10, 200)}, {"days": 2, "mwh_per_day": draw.number(5, 90)}])
    draw.state.setdefault("peak_contracts", {})[name] = stock


def _run_of_river(draw, system, quantity):
    losses = {"lossless_up_to_mw": draw.number(0, 10), "saturated_at_mw": draw.number(10, 30)}
    system.setdefault("energy_reservoirs", {})["river"] = {
        "zone": draw.pick(list(system["zones"])),
        "max_mwh": 300,
        "max_output_mw": 30,
        "inflow_mw": quantity(0, 70),
        "run_of_river": {"storable_share": quantity(0.2, 0.9)} | draw.maybe(0.8, losses=lambda: losses),
    }
    draw.state.setdefault("energy_reservoirs", {})["river"] = {"storage_mwh": draw.number(0, 200)}


def _imbalance_penalty(draw, system, quantity):
    def side(*prices):
        ends = [{"up_to_mw": quantity(0, 8)}, {"up_to_mw": quantity(8, 30)}, {}]
        return [end | {"cost_per_mwh": quantity(*price)} for end, price in zip(ends, prices, strict=True)]

    zone = draw.pick(list(system["zones"].values()))
    zone["imbalance_penalty"] = {
        "shortage": side((25, 50), (50, 120), (150, 600)),
        "surplus": side((-25, 0), (0, 10), (10, 50)),
        "cost_per_hour": quantity(-50, 200),
    }
    tiers = zone.pop("shortage_tiers", [])
    for replaced in [
        zone.pop("surplus_cost_per_mwh", None),
        *(each for tier in tiers for each in tier.values()),
    ]:
        if isinstance(replaced, str):  # a series that nothing uses would be refused
            del draw.ranges[replaced]


def _future_costs(draw, system):
    """Cuts that cross near the initial storage, so that several matter."""

    def cut():
        made = {"constant": draw.number(0, 600)}
        for kind, price in _STORES.items():
            for name in system.get(kind, {}):
                start = draw.state[kind][name]
                if draw.chance(0.8):
                    value = made.setdefault(kind, {})[name] = draw.number(0, price)
                    storage = start["days"] * start["mwh_per_day"] if "days" in start else sum(start.values())
                    made["constant"] += value * storage
        return made

    return [{"cuts": [cut() for _ in range(count)]} for count in draw.pick([(6,), (4, 1), (3, 3)])]
