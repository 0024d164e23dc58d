"""A synthetic file in the format of pglib-uc, small enough to solve by hand."""

# Base runs at 60, 100 and 70 MW; peak runs in the middle hour alone, after three hours off.
COST = (1200 + 2200 + 1450) + 900 + 80


def _generator(name, least, most, curve, on, **fields):
    return {
        "name": name,
        "must_run": 0,
        "power_output_minimum": least,
        "power_output_maximum": most,
        "ramp_up_limit": 51,
        "ramp_down_limit": 52,
        "ramp_startup_limit": most - 1 if least < most else most,
        "ramp_shutdown_limit": most,
        "time_up_minimum": 1,
        "time_down_minimum": 2,
        "unit_on_t0": on,
        "power_output_t0": least * on,
        "time_up_t0": 5 * on,
        "time_down_t0": 2 * (1 - on),
        "startup": [{"lag": 2, "cost": 50}, {"lag": 3, "cost": 80}],
        "piecewise_production": [{"mw": mw, "cost": cost} for mw, cost in curve],
    } | fields


def small_file():
    return {
        "time_periods": 3,
        "demand": [70, 130, 80],
        "reserves": [5, 0, 5],
        "thermal_generators": {
            "base": _generator("base", 40, 100, [(40, 800), (60, 1200), (100, 2200)], 1, must_run=1),
            "peak": _generator("peak", 20, 20, [(20, 900)], 0),
        },
        "renewable_generators": {
            "wind": {"power_output_minimum": [0, 0, 1], "power_output_maximum": [10, 10, 10], "name": "wind"}
        },
    }
