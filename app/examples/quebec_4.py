"""Four reservoirs in cascade, run for the most energy over a year.

Plants, reservoirs and objective are those of Carpentier's thesis (tables 5.1 and 5.2, equation 5.25). It
prints neither hyperplanes nor inflows, so those are synthetic. The production factors fall from each
reservoir to the next by about what its plant yields, which gives the order of the cascade.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from app.examples.arguments import check_arguments
from app.examples.spring_flood import WEEKS, inflow_recipe, seasonal_shape
from app.model.base import HM3_PER_M3S_HOUR

DEFAULT_SCENARIOS = 500
PATHS = 1000


@dataclass(frozen=True)
class Site:
    max_mw: float
    max_m3s: float
    min_hm3: float
    max_hm3: float
    initial_hm3: float
    mwh_per_hm3: float
    """What its water yields on the whole way down."""
    mean_inflow_m3s: float
    """Local, and synthetic."""


SITES = (
    Site(259, 315, 952, 2710, 1831, 1091, 205),
    Site(404, 375, 1403, 1878, 1840, 872, 42),
    Site(647, 467, 2260, 3720, 3645, 562, 62),
    Site(262, 485, 129, 147, 144, 158, 12),
)

# Flow and output at a full reservoir, as shares of their maxima. The first point is the best efficiency.
FULL_HEAD_CURVE = ((0.75, 0.81), (0.875, 0.9125), (1.0, 1.0))


def document(scenarios: int | None, seed: int | None) -> dict[str, Any]:
    scenarios, seed = DEFAULT_SCENARIOS if scenarios is None else scenarios, seed or 0
    check_arguments(scenarios, seed)
    sites = dict(enumerate(SITES, start=1))
    mean_inflows = {f"inflow-{number}": site.mean_inflow_m3s for number, site in sites.items()}
    normal = {name: round(mean * float(seasonal_shape()[0]), 1) for name, mean in mean_inflows.items()}
    return {
        "format_version": 1,
        "system": {
            "name": "quebec-4",
            "description": "After Carpentier, tables 5.1 and 5.2, with synthetic hyperplanes. "
            "Energy sells at 1 per MWh, so the cost is minus the MWh produced or left in store.",
            "zones": {"quebec": {}},
            "markets": {"energy": {"zone": "quebec", "sell": [{"price_per_mwh": 1}]}},
            "reservoirs": {f"reservoir-{number}": _reservoir(number, site) for number, site in sites.items()},
            "hydro_plants": {f"plant-{number}": _plant(number, site) for number, site in sites.items()},
        },
        "scenario_set": {
            "description": f"Fitted to a synthetic record of inflows: seed {seed}, {scenarios} scenarios.",
            "horizon": {
                "start": "2027-01-04T05:00:00Z",
                "time_zone": "America/Toronto",
                "steps": [{"count": WEEKS, "hours": 168}],
            },
            "initial_state": {
                "reservoirs": {
                    f"reservoir-{number}": {"storage_hm3": site.initial_hm3} for number, site in sites.items()
                },
                "recent_values": {name: [m3s, m3s] for name, m3s in normal.items()},
            },
            "series": normal,
            "uncertainty": inflow_recipe(
                mean_inflows,
                seed,
                paths=max(PATHS, 2 * scenarios),
                known_steps=1,
                tree={"scenarios": scenarios},
            ),
        },
    }


def _reservoir(number: int, site: Site) -> dict[str, Any]:
    return {
        "min_hm3": site.min_hm3,
        "max_hm3": site.max_hm3,
        "inflow_m3s": f"inflow-{number}",
        "final_value": {"tranches": [{"value_per_hm3": site.mwh_per_hm3}], "reference_hm3": site.min_hm3},
    }


def _plant(number: int, site: Site) -> dict[str, Any]:
    last = number == len(SITES)
    own_mwh_per_hm3 = site.mwh_per_hm3 - (0 if last else SITES[number].mwh_per_hm3)
    return {
        "zone": "quebec",
        "upstream": f"reservoir-{number}",
        **({} if last else {"downstream": f"reservoir-{number + 1}"}),
        "max_mw": site.max_mw,
        "max_m3s": site.max_m3s,
        "hyperplanes": _hyperplanes(site, own_mwh_per_hm3),
    }


def _hyperplanes(site: Site, own_mwh_per_hm3: float) -> list[dict[str, float]]:
    """Planes that give the tabled maximum at full head, and the tabled production factor when half full.

    The first has no head term, since it would then give power, or demand flow, with the turbines shut.
    """
    points = np.array(FULL_HEAD_CURVE) * (site.max_m3s, site.max_mw)
    best_mw_per_m3s = points[0, 1] / points[0, 0]
    loss_when_half_full = 1 - own_mwh_per_hm3 * HM3_PER_M3S_HOUR / best_mw_per_m3s
    loss_per_hm3 = 2 * loss_when_half_full / (site.max_hm3 - site.min_hm3)
    planes = [{"mw_per_m3s": best_mw_per_m3s}]
    for (flow, output), (next_flow, next_output) in pairwise(points):
        slope, head = (next_output - output) / (next_flow - flow), loss_per_hm3 * output
        constant = output - slope * flow - head * site.max_hm3
        planes.append({"constant_mw": constant, "mw_per_m3s": slope, "mw_per_upstream_hm3": head})
    return [{key: round(float(value), 8) for key, value in plane.items()} for plane in planes]
