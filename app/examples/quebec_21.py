"""21 reservoirs and 25 plants that meet a load in five zones, over two spring floods.

Capacities, heads, storages, total load and its shares, and the shape of the tree are those of Carpentier's
thesis (tables 4.1 and 4.2, section 4.4). Rivers, lines, curves, prices and inflows are synthetic.
"""

from typing import Any, NamedTuple

import numpy as np

from app.examples.arguments import check_arguments
from app.examples.flood_tree import WEEKS, flood_tree
from app.examples.head_effect import BEST_YIELD, hyperplanes
from app.model.base import HM3_PER_M3S_HOUR

DEFAULT_SCENARIOS = 64


class Plant(NamedTuple):
    max_mw: float
    head_m: float
    reservoir: int

    @property
    def max_m3s(self) -> float:
        return round(self.max_mw / (MW_PER_M3S_AND_METRE * self.head_m), 1)


class Reservoir(NamedTuple):
    max_hm3: float
    zone: int
    downstream: int | None


# fmt: off
PLANTS = dict(enumerate(map(Plant._make, [
    (469, 37.5, 1), (319, 27.4, 2), (878, 57.3, 3), (2779, 116.7, 4), (2417, 79, 5), (5616, 137.16, 6),
    (2106, 138.5, 6), (1436, 27.5, 7), (507, 63, 8), (812, 63, 8), (127, 11, 9), (5428, 318, 10),
    (884, 330, 11), (1596, 141.8, 12), (1064, 144.5, 12), (1244, 94.19, 13), (1145, 70.11, 14),
    (184, 36.58, 15), (235, 37.8, 15), (526, 152, 16), (785, 120.55, 17), (1026, 143.57, 18),
    (523, 82.3, 19), (1178, 266.7, 20), (869, 115.83, 21),
]), start=1))
RESERVOIRS = dict(enumerate(map(Reservoir._make, [
    (39008, 1, 2), (338, 1, 3), (5820, 1, 4), (7079, 1, 5), (25195, 1, 6), (19369, 1, 7), (85, 1, None),
    (4211, 1, 9), (3393, 1, 6), (32499, 2, None), (3279, 2, None), (28224, 3, 13), (209, 3, 14),
    (111, 3, 15), (12, 3, None), (2436, 3, 14), (10940, 3, 18), (10, 3, 19), (9, 3, None),
    (7063, 4, 21), (124, 4, None),
]), start=1))
# fmt: on
LINES = ((1, 4, 6000), (1, 5, 11000), (2, 3, 6000), (3, 4, 8000), (3, 5, 6000), (4, 5, 8000))
LOAD_MWH = 282.6e6
LOAD_SHARES = {2: 0.06, 3: 0.10, 4: 0.19, 5: 0.65}
BLOCK_HOURS, BLOCK_LOADS = (20, 128, 20), (1.17, 1.0, 0.83)
INITIAL_HM3 = 118_685
INITIAL_SHARES = {1: 0.22, 4: 1.0}

MW_PER_M3S_AND_METRE = 0.0084
MEAN_USE = 0.56  # of its turbines, by a reservoir's mean outflow
LOSS_WHEN_EMPTY = 0.12
FINAL_VALUES = ((0.3, 70.0), (0.7, 45.0), (1.0, 25.0))  # up to a share of the storage, for each MWh


def document(scenarios: int | None, seed: int | None) -> dict[str, Any]:
    scenarios, seed = DEFAULT_SCENARIOS if scenarios is None else scenarios, seed or 0
    check_arguments(scenarios, seed)
    initial = _initial_storage()
    mean_inflows = {f"inflow-{number}": _local_inflow(number) for number in RESERVOIRS}
    tiers = [{"cost_per_mwh": 500}]
    return {
        "format_version": 1,
        "system": {
            "name": "quebec-21",
            "description": "After Carpentier, tables 4.1 and 4.2, with synthetic rivers, curves and prices. "
            "The cost is that of imports and shortage, less the value of the water gained.",
            "zones": {"zone-1": {}}
            | {
                f"zone-{zone}": {"demand_mw": f"load-{zone}", "shortage_tiers": tiers} for zone in LOAD_SHARES
            },
            "lines": {f"line-{start}-{end}": _line(start, end, max_mw) for start, end, max_mw in LINES},
            "markets": {"imports": {"zone": "zone-5", "buy": [{"price_per_mwh": 90, "max_mw": 4000}]}},
            "reservoirs": {f"reservoir-{number}": _reservoir(number, hm3) for number, hm3 in initial.items()},
            "hydro_plants": {f"plant-{number}": _plant(plant) for number, plant in PLANTS.items()},
        },
        "scenario_set": {
            "description": f"Seasons of a synthetic record of inflows: seed {seed}, {scenarios} scenarios.",
            "horizon": {
                "start": "2027-02-01T05:00:00Z",
                "time_zone": "America/Toronto",
                "steps": [{"count": WEEKS, "block_hours": list(BLOCK_HOURS)}],
            },
            "initial_state": {
                "reservoirs": {f"reservoir-{number}": {"storage_hm3": hm3} for number, hm3 in initial.items()}
            },
            "series": _loads(),
            "uncertainty": flood_tree(mean_inflows, scenarios, np.random.default_rng(seed)),
        },
    }


def _initial_storage() -> dict[int, float]:
    """The thesis gives the total and two of the reservoirs. The others are equally full."""
    given = {number: share * RESERVOIRS[number].max_hm3 for number, share in INITIAL_SHARES.items()}
    room = sum(each.max_hm3 for number, each in RESERVOIRS.items() if number not in given)
    share = (INITIAL_HM3 - sum(given.values())) / room
    return {number: round(given.get(number, share * each.max_hm3), 2) for number, each in RESERVOIRS.items()}


def _turbines_m3s(number: int) -> float:
    return sum(plant.max_m3s for plant in PLANTS.values() if plant.reservoir == number)


def _local_inflow(number: int) -> float:
    """What the river lacks of its mean flow here. A reservoir too small to hold a flood gets little."""
    wanted = MEAN_USE * _turbines_m3s(number)
    arriving = sum(_mean_outflow(above) for above, each in RESERVOIRS.items() if each.downstream == number)
    most = wanted if RESERVOIRS[number].max_hm3 > 1000 else 0.08 * wanted
    return float(np.clip(wanted - arriving, 0.02 * wanted, most))


def _mean_outflow(number: int) -> float:
    above = [above for above, each in RESERVOIRS.items() if each.downstream == number]
    return _local_inflow(number) + sum(map(_mean_outflow, above))


def _mwh_per_hm3(number: int | None) -> float:
    """What the water yields on the whole way down."""
    if number is None:
        return 0.0
    mw = sum(plant.max_mw for plant in PLANTS.values() if plant.reservoir == number)
    own = BEST_YIELD * mw / _turbines_m3s(number) / HM3_PER_M3S_HOUR
    return own + _mwh_per_hm3(RESERVOIRS[number].downstream)


def _reservoir(number: int, initial_hm3: float) -> dict[str, Any]:
    full = RESERVOIRS[number].max_hm3
    tranches = [
        {"value_per_hm3": round(price * _mwh_per_hm3(number))}
        | ({"up_to_hm3": round(share * full, 1)} if share < 1 else {})
        for share, price in FINAL_VALUES
    ]
    final_value = {"tranches": tranches, "reference_hm3": initial_hm3}
    return {"max_hm3": full, "inflow_m3s": f"inflow-{number}", "final_value": final_value}


def _plant(plant: Plant) -> dict[str, Any]:
    full, zone, downstream = RESERVOIRS[plant.reservoir]
    loss = LOSS_WHEN_EMPTY * min(1.0, full / 1000)  # a headpond's level hardly moves
    return {
        "zone": f"zone-{zone}",
        "upstream": f"reservoir-{plant.reservoir}",
        **({"downstream": f"reservoir-{downstream}"} if downstream else {}),
        "max_mw": plant.max_mw,
        "max_m3s": plant.max_m3s,
        "hyperplanes": hyperplanes(plant.max_mw, plant.max_m3s, full, loss / full),
    }


def _line(start: int, end: int, max_mw: float) -> dict[str, Any]:
    ends = {"from_zone": f"zone-{start}", "to_zone": f"zone-{end}"}
    return ends | {"max_mw": max_mw, "reverse_max_mw": 0, "losses": [{"fraction": 0.03}]}


def _loads() -> dict[str, list[list[float]]]:
    """Highest in late January, when the province heats with power."""
    cold = (1 + np.cos(2 * np.pi * (np.arange(WEEKS) + 1) / 52)) / 2
    load = np.outer(1 + 0.55 * cold**2, BLOCK_LOADS)
    load *= LOAD_MWH / (load @ BLOCK_HOURS).sum()
    return {f"load-{zone}": (share * load).round(1).tolist() for zone, share in LOAD_SHARES.items()}
