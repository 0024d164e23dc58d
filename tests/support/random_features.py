"""Features that a random case has only when they are asked for."""

FEATURES = ("peak_contracts", "run_of_river", "imbalance_penalty", "future_costs")
"""All continuous. `all_or_nothing` may be asked for too."""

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
    zone["shortage_tiers"], zone["surplus_cost_per_mwh"] = [], None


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
