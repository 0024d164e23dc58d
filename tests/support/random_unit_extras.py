"""The other assets that stand beside the committed units of `random_units`."""

import numpy as np


def draw_extras(draw, thermal):
    def at_zone(**fields):
        return {"zone": draw.pick(draw.zones), **fields}

    def wind():
        return {"wind": at_zone(max_mw=30, availability=draw.quantity(0, 1, varies=1, uncertain=True))}

    def market():
        buy = {"price_per_mwh": draw.quantity(60, 120, uncertain=True), "max_mw": draw.number(5, 20)}
        return {"market": at_zone(buy=[buy], sell=[{"price_per_mwh": draw.number(5, 40), "max_mw": 15}])}

    def contract():
        slopes = [draw.number(50, 90), draw.number(10, 40), draw.number(20, 80)]
        points = zip(
            [0, 10, 25, 40], np.cumsum([0, *np.multiply(slopes, [10, 15, 15])]).tolist(), strict=True
        )
        curve = [{"output_mw": mw, "cost_per_hour": cost} for mw, cost in points]
        limits = {"max_mw": draw.quantity(20, 40)} | draw.maybe(0.3, min_mw=lambda: draw.quantity(0, 12))
        return {"contract": at_zone(cost_curve=curve, **limits)}

    if draw.chance():
        size = draw.number(10, 30)
        thermal["always on"] = at_zone(max_mw=size, min_mw=draw.pick([0, 3])) | draw.running_costs(size)
    line = {"from_zone": "north", "to_zone": "south", "max_mw": draw.quantity(5, 40)}
    line |= draw.maybe(losses=lambda: [{"fraction": 0.03}])
    return (
        {"lines": {"link": line} if len(draw.zones) > 1 else {}}
        | draw.maybe(renewables=wind)
        | draw.maybe(0.4, markets=market)
        | draw.maybe(0.4, delivery_contracts=contract)
        | draw.maybe(storage_units=lambda: {"battery": at_zone(**_battery(draw))})
        | (_cascade(draw, at_zone) if draw.chance(0.4) else {})
    )


def _battery(draw):
    start = draw.number(5, 25)
    draw.state["storage_units"] = {"battery": {"storage_mwh": start}}
    limits = {"max_mwh": 30, "max_charge_mw": draw.number(5, 20), "max_discharge_mw": draw.number(5, 20)}
    target = draw.maybe(0.7, final_target=lambda: {"level_mwh": start, "exact": draw.chance()})
    return limits | {"cycle_efficiency": draw.pick([1, 0.75])} | target


def _cascade(draw, at_zone):
    def lake(value):
        inflow = draw.quantity(0, 10, varies=0.6, uncertain=True)
        return {
            "max_hm3": 0.3,
            "inflow_m3s": inflow,
            "final_value": {"tranches": [{"value_per_hm3": value}]},
        }

    draw.state["reservoirs"] = {name: {"storage_hm3": draw.number(0.02, 0.25)} for name in ("upper", "lower")}
    curve = [{"flow_m3s": 8, "output_mw": 9}, {"flow_m3s": 16, "output_mw": 15}]
    return {
        "reservoirs": {"upper": lake(draw.number(9000, 20000)), "lower": lake(draw.number(2000, 9000))},
        "hydro_plants": {
            "top": at_zone(upstream="upper", downstream="lower", mw_per_m3s=0.8, max_m3s=15),
            "foot": at_zone(upstream="lower", curve=curve),
        },
    }
