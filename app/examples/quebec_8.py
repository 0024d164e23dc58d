"""Eight reservoirs and ten plants that serve a load for two years, with a memory loss between the years.

Reservoirs, plants, the thermal cost, the total load and the mean and spread of the sale price are those of
Carpentier's thesis (section 6.4). The rest is synthetic. Final water values fall from each reservoir to the
next by about 100 per hm3 for each metre of a plant's head, which gives the layout of the rivers.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from app.examples.arguments import check_arguments
from app.examples.spring_flood import WEEKS, inflow_recipe, seasonal_shape
from app.model.arrays import Floats

DEFAULT_BRANCHES = 100
PATHS_PER_BRANCH = 10
YEARS = 2
LOAD_MWH = 69.5e6
THERMAL_COST_PER_MWH = 60
PRICE_MEAN, PRICE_DEVIATION = 37.42, 5.33


@dataclass(frozen=True)
class Lake:
    max_hm3: float
    initial_hm3: float
    final_value_per_hm3: float
    mean_inflow_m3s: float
    """Local, and synthetic."""
    drawdown_m: float
    """From full to empty, and synthetic. The head of the small lakes is taken as constant."""


@dataclass(frozen=True)
class Plant:
    max_mw: float
    head_m: float
    upstream: int
    downstream: int | None


LAKES = (
    Lake(28_224, 9_526, 34_600, 650, 16),
    Lake(326, 317, 20_200, 100, 0),
    Lake(171, 170, 10_700, 60, 0),
    Lake(16, 15, 3_600, 5, 0),
    Lake(2_436, 1_325, 27_400, 210, 11),
    Lake(10_940, 6_523, 34_400, 350, 17),
    Lake(15, 14, 22_600, 10, 0),
    Lake(16, 14, 8_200, 25, 0),
)
PLANTS = (
    Plant(1_596, 141.8, 1, 2),
    Plant(1_064, 144.5, 1, 2),
    Plant(1_244, 94.19, 2, 3),
    Plant(1_145, 70.11, 3, 4),
    Plant(184, 36.58, 4, None),
    Plant(235, 37.8, 4, None),
    Plant(526, 152, 5, 3),
    Plant(785, 120.55, 6, 7),
    Plant(1_026, 143.57, 7, 8),
    Plant(523, 82.3, 8, None),
)

MW_PER_M3S_AND_METRE = 0.00981
# Shares of the greatest flow, each with its efficiency at full head.
EFFICIENCIES = ((0.6, 0.93), (0.85, 0.91), (1.0, 0.88))


def document(scenarios: int | None, seed: int | None) -> dict[str, Any]:
    """`scenarios` is the number of branches in each year's subtree."""
    branches, seed = DEFAULT_BRANCHES if scenarios is None else scenarios, seed or 0
    check_arguments(branches, seed)
    lakes = dict(enumerate(LAKES, start=1))
    mean_inflows = {f"inflow-{number}": lake.mean_inflow_m3s for number, lake in lakes.items()}
    normal = np.tile(seasonal_shape(), YEARS)
    inflows = {name: (mean * normal).round(1).tolist() for name, mean in mean_inflows.items()}
    return {
        "format_version": 1,
        "system": {
            "name": "quebec-8",
            "description": "After Carpentier, tables 6.1 and 6.2, with synthetic rivers and hyperplanes. "
            "The cost is that of thermal output, less sales and the value of the water gained.",
            "zones": {"quebec": {"demand_mw": "load"}},
            "thermal_units": {
                "thermal": {
                    "zone": "quebec",
                    "max_mw": float(_load().max()),
                    "cost_per_mwh": THERMAL_COST_PER_MWH,
                }
            },
            "markets": {"export": {"zone": "quebec", "sell": [{"price_per_mwh": "price"}]}},
            "reservoirs": {f"reservoir-{number}": _reservoir(number, lake) for number, lake in lakes.items()},
            "hydro_plants": {
                f"plant-{number}": _plant(plant) for number, plant in enumerate(PLANTS, start=1)
            },
        },
        "scenario_set": {
            "description": f"Synthetic load, prices and inflows: seed {seed}, {branches} branches a year.",
            "horizon": {
                "start": "2027-01-04T05:00:00Z",
                "time_zone": "America/Toronto",
                "steps": [{"count": YEARS * WEEKS, "hours": 168}],
            },
            "initial_state": {
                "reservoirs": {
                    f"reservoir-{number}": {"storage_hm3": lake.initial_hm3} for number, lake in lakes.items()
                },
                "recent_values": {name: values[-2:] for name, values in inflows.items()},
            },
            "series": {"load": _load().tolist(), "price": _prices().tolist(), **inflows},
            "uncertainty": inflow_recipe(
                mean_inflows,
                seed,
                paths=PATHS_PER_BRANCH * branches,
                known_steps=1,
                tree={"scenarios": branches},
                memory_loss_after_steps=[WEEKS],
            ),
        },
    }


def _wave(peaks_a_year: int) -> Floats:
    """By week, with a peak in late January."""
    return np.cos(2 * np.pi * peaks_a_year * (np.arange(YEARS * WEEKS) - 3) / WEEKS)


def _load() -> Floats:
    """Heating makes winter the peak."""
    shape = 1 + 0.24 * _wave(1) + 0.06 * _wave(2)
    load: Floats = np.round(shape * LOAD_MWH / (168 * shape.sum()), 1)
    return load


def _prices() -> Floats:
    """The neighbours pay most in winter and in summer."""
    shape = 0.5 * _wave(1) + _wave(2)
    prices: Floats = np.round(PRICE_MEAN + PRICE_DEVIATION * shape / shape.std(), 2)
    return prices


def _reservoir(number: int, lake: Lake) -> dict[str, Any]:
    value = {"tranches": [{"value_per_hm3": lake.final_value_per_hm3}], "reference_hm3": lake.initial_hm3}
    return {"max_hm3": lake.max_hm3, "inflow_m3s": f"inflow-{number}", "final_value": value}


def _plant(plant: Plant) -> dict[str, Any]:
    max_m3s = round(plant.max_mw / (MW_PER_M3S_AND_METRE * plant.head_m * EFFICIENCIES[-1][1]), 1)
    return {
        "zone": "quebec",
        "upstream": f"reservoir-{plant.upstream}",
        **({"downstream": f"reservoir-{plant.downstream}"} if plant.downstream else {}),
        "max_mw": plant.max_mw,
        "max_m3s": max_m3s,
        "hyperplanes": _hyperplanes(plant, max_m3s),
    }


def _hyperplanes(plant: Plant, max_m3s: float) -> list[dict[str, float]]:
    """Three planes that give the tabled capacity at the tabled head, which is that of a full lake.

    The first has no head term, since it would then give power, or demand flow, with the turbines shut.
    """
    lake, ideal = LAKES[plant.upstream - 1], MW_PER_M3S_AND_METRE * plant.head_m
    points = [(share * max_m3s, share * max_m3s * ideal * efficiency) for share, efficiency in EFFICIENCIES]
    planes = [{"mw_per_m3s": ideal * EFFICIENCIES[0][1]}]
    for (flow, output), (next_flow, next_output) in pairwise(points):
        slope, loss_when_empty = (
            (next_output - output) / (next_flow - flow),
            output * lake.drawdown_m / plant.head_m,
        )
        planes.append({"constant_mw": output - slope * flow - loss_when_empty, "mw_per_m3s": slope})
        if loss_when_empty:
            planes[-1]["mw_per_upstream_hm3"] = loss_when_empty / lake.max_hm3
    return [{key: round(value, 8) for key, value in plane.items()} for plane in planes]
