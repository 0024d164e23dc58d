"""The synthetic units and valleys of `france-day`."""

from typing import Any, NamedTuple

import numpy as np

from app.model.base import HM3_PER_M3S_HOUR

ZONE = "france"
VALLEYS = {1: 16, 2: 13, 3: 8, 4: 4}
"""How many have each number of reservoirs."""


class Kind(NamedTuple):
    units: int
    mw: float
    cost_per_mwh: float
    start_cost: float
    min_hours: float
    """On, and off."""
    starts_per_day: int
    shares: tuple[float, ...]
    """Of full output: its levels, or else its minimum."""
    is_on: bool


KINDS = {
    "nuclear 1450": Kind(4, 1450, 9, 300_000, 24, 1, (0.3, 0.55, 0.8, 1.0), True),
    "nuclear 1300": Kind(16, 1300, 10, 250_000, 24, 1, (0.3, 0.55, 0.8, 1.0), True),
    "nuclear 900": Kind(26, 900, 12, 180_000, 24, 1, (0.3, 0.65, 1.0), True),
    "coal": Kind(12, 450, 36, 20_000, 6, 1, (0.4,), True),
    "combined cycle": Kind(18, 420, 50, 9_000, 3, 2, (0.45,), False),
    "gas steam": Kind(12, 220, 62, 2_500, 2, 2, (0.35,), False),
    "oil": Kind(6, 500, 95, 15_000, 3, 1, (0.3,), False),
    "turbine": Kind(12, 150, 120, 1_000, 0.5, 3, (0.5, 1.0), False),
}


def add_thermal_units(system: dict[str, Any], state: dict[str, Any], rng: np.random.Generator) -> None:
    units, states = system.setdefault("thermal_units", {}), state.setdefault("thermal_units", {})
    for family, kind in KINDS.items():
        for number in range(kind.units):
            name, mw = f"{family} {number + 1}", round(kind.mw * rng.uniform(0.93, 1.03), -1)
            cost, outputs = kind.cost_per_mwh * rng.uniform(0.88, 1.12), [round(mw * s) for s in kind.shares]
            rules: dict[str, Any] = {
                "no_load_cost_per_hour": round(0.1 * cost * mw),
                "start_cost": round(kind.start_cost * rng.uniform(0.8, 1.2)),
                "min_up_hours": kind.min_hours,
                "min_down_hours": kind.min_hours,
                "max_starts_per_day": kind.starts_per_day,
            }
            if len(outputs) > 1:
                hours = min(2.0, kind.min_hours)
                rules["levels"] = [{"output_mw": output, "min_hours": hours} for output in outputs]
            else:
                rules |= dict.fromkeys(("ramp_up_mw_per_hour", "ramp_down_mw_per_hour"), round(0.6 * mw))
            limits = {"min_mw": outputs[0], "max_mw": round(mw)}
            units[name] = {"zone": ZONE, **limits, "cost_per_mwh": round(0.9 * cost, 2), "commitment": rules}
            states[name] = {"on": kind.is_on, "hours": 24, "output_mw": round(mw) * kind.is_on}


def add_valleys(system: dict[str, Any], state: dict[str, Any], rng: np.random.Generator) -> None:
    for kind in ("reservoirs", "junctions", "hydro_plants", "waterways", "pumps"):
        system[kind] = {}
    state |= {"reservoirs": {}, "waterways": {}}
    lengths = [length for length, count in VALLEYS.items() for _ in range(count)]
    for number, length in enumerate(lengths):
        _add_valley(
            system, state, rng, f"valley {number + 1}", length, has_pump=length > 1 and number % 4 == 0
        )


def _add_valley(
    system: dict[str, Any],
    state: dict[str, Any],
    rng: np.random.Generator,
    valley: str,
    length: int,
    has_pump: bool,
) -> None:
    """A seasonal lake above some ponds. A pump lifts water from the first pond back into the lake."""
    flow, worth = round(rng.uniform(40, 160)), rng.uniform(35, 110)
    yields = (rng.uniform(0.6, 2.2, length) * np.where(np.arange(length) == 0, 1 + 2 * has_pump, 1)).round(2)
    for number, mw_per_m3s in enumerate(yields.tolist()):
        name, is_last = f"{valley}.{number + 1}", number == length - 1
        size = round(flow * HM3_PER_M3S_HOUR * (rng.uniform(5, 14) if number else rng.uniform(150, 600)), 2)
        start, value = (
            round(size * rng.uniform(0.4, 0.7), 2),
            worth * yields[number:].sum() / HM3_PER_M3S_HOUR,
        )
        # Water is worth a little more as the reservoir falls, and less as it rises.
        tranches = [
            {
                "up_to_hm3": round(start - 8 * flow * HM3_PER_M3S_HOUR * (not number), 2),
                "value_per_hm3": round(1.1 * value),
            },
            {"value_per_hm3": round(0.95 * value)},
        ]
        system["reservoirs"][name] = {
            "max_hm3": size,
            "inflow_m3s": round(flow * (rng.uniform(0.02, 0.08) if number else rng.uniform(0.1, 0.3)), 1),
            "final_value": {"tranches": tranches, "reference_hm3": start},
        }
        state["reservoirs"][name] = {"storage_hm3": start}
        plant: dict[str, Any] = {"zone": ZONE, "upstream": name, "mw_per_m3s": mw_per_m3s, "max_m3s": flow}
        system["hydro_plants"][name], below = plant, f"{valley}.{number + 2}"
        if has_pump and number == 0:
            plant["downstream"] = below
            lift = {"mw_per_m3s": round(mw_per_m3s / 0.76, 2), "max_m3s": round(0.8 * flow)}
            system["pumps"][valley] = {"zone": ZONE, "intake": below, "outlet": name, **lift}
        elif not is_last:
            plant["downstream"], hours = f"{name} tailrace", int(rng.integers(1, 5)) / 2
            system["junctions"][plant["downstream"]] = {}
            system["waterways"][name] = {
                "upstream": plant["downstream"],
                "downstream": below,
                "travel_hours": hours,
                "final_value_per_hm3": round(0.95 * worth * yields[number + 1 :].sum() / HM3_PER_M3S_HOUR),
            }
            state["waterways"][name] = {"in_transit": [{"hours": hours, "flow_m3s": round(0.2 * flow)}]}
