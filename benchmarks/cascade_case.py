"""A synthetic system of rivers with ten reservoirs each, in which water is scarce.

Each river has a zone of its own, joined to the next river's and to a city that has no water. Months have 30
days and three load blocks. The first month's inflows are known; the others are seasonal, independent from
month to month, and alike within a river.
"""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from app.model.arrays import Floats
from app.model.base import HM3_PER_M3S_HOUR
from app.model.case import Case
from app.model.checks import parse_case

BLOCK_HOURS, BLOCK_LOAD = [120.0, 360.0, 240.0], np.array([1.24, 1.04, 0.82])
MONTH_HM3 = HM3_PER_M3S_HOUR * sum(BLOCK_HOURS)
# The dam below each dam of a river: a main stem and three tributaries.
BELOW = (1, 4, 3, 4, 7, 6, 7, 9, 9, None)
CITY = "city"
HYDRO_SHARE, THERMAL_SHARE = 0.7, 0.4
"""Of mean demand: what the mean inflows yield, and what the thermal units can."""
# Pieces of a plant's curve: the share of the largest flow at which each starts, its slope against the
# plant's mean efficiency, and the share of the largest output that a full reservoir adds to it.
PIECES = ((0.0, 1.08, 0.0), (0.4, 0.95, 0.08), (0.75, 0.75, 0.14))


@dataclass(frozen=True)
class Cascade:
    rivers: int = 3
    head_effect: bool = False
    """Whether output is concave in flow and rises with storage, which gives a stage seven times the rows."""
    stages: int = 36
    outcomes: int = 20
    units_per_zone: int = 15
    seed: int = 0

    def case(self) -> Case:
        rng = np.random.default_rng(self.seed)
        inflow = rng.uniform(40, 160, (self.rivers, len(BELOW)))
        efficiency, months_stored = rng.uniform(0.3, 1.2, inflow.shape), rng.uniform(0.3, 5, inflow.shape)
        flow = inflow.copy()
        for dam, below in enumerate(BELOW[:-1]):
            flow[:, below] += flow[:, dam]
        reservoirs, plants = dict[str, Any](), {}
        for river, dam in product(range(self.rivers), range(len(BELOW))):
            name, volume = _dam(river, dam), MONTH_HM3 * flow[river, dam] * months_stored[river, dam]
            reservoirs[name] = {"max_hm3": volume, "inflow_m3s": name}
            plants[name] = self._plant(river, dam, 1.6 * flow[river, dam], efficiency[river, dam], volume)

        demand = (flow * efficiency).sum() / HYDRO_SHARE
        zones = {f"zone-{river}": 0.6 * demand / self.rivers for river in range(self.rivers)}
        zones[CITY] = 0.4 * demand
        system = {"reservoirs": reservoirs, "hydro_plants": plants, **self._grid(zones, rng)}
        season = 1 + 0.08 * np.cos(2 * np.pi * (np.arange(self.stages) - 7) / 12)
        stored = {name: {"storage_hm3": each["max_hm3"] / 2} for name, each in reservoirs.items()}
        scenario_set = {
            "horizon": {
                "start": "2030-01-01T00:00Z",
                "steps": [{"count": self.stages, "block_hours": BLOCK_HOURS}],
                "discount_rate_per_year": 0.1,
            },
            "initial_state": {"reservoirs": stored},
            "series": {zone: np.outer(mean * season, BLOCK_LOAD).tolist() for zone, mean in zones.items()},
            "uncertainty": {"kind": "independent", "stages": self._inflows(inflow, rng)},
        }
        return parse_case({"format_version": 1, "system": system, "scenario_set": scenario_set})

    def _plant(self, river: int, dam: int, most: float, efficiency: float, volume: float) -> dict[str, Any]:
        plant: dict[str, Any] = {"zone": f"zone-{river}", "upstream": _dam(river, dam), "max_m3s": most}
        plant["spillway"] = {"cost_per_hm3": 1.0}
        if (below := BELOW[dam]) is not None:
            plant["downstream"] = _dam(river, below)
        if not self.head_effect:
            return plant | {"mw_per_m3s": efficiency}
        starts, slopes, gains = np.array(PIECES).T
        constants = -np.cumsum(starts * np.diff(slopes, prepend=0))
        plant["hyperplanes"] = [
            {
                "constant_mw": (constant - gain / 2) * efficiency * most,
                "mw_per_m3s": slope * efficiency,
                "mw_per_upstream_hm3": gain * efficiency * most / volume,
            }
            for constant, slope, gain in zip(constants, slopes, gains, strict=True)
        ]
        return plant

    def _grid(self, demand: dict[str, float], rng: np.random.Generator) -> dict[str, Any]:
        valleys = [zone for zone in demand if zone != CITY]
        ends = [(zone, CITY, 1.0) for zone in valleys]
        ends += [(zone, valleys[number - 1], 0.3) for number, zone in enumerate(valleys)]
        lines = {
            f"{one}-to-{other}": {
                "from_zone": one,
                "to_zone": other,
                "max_mw": share * demand[CITY] / self.rivers,
                "cost_per_mwh": 0.5,
            }
            for one, other, share in ends
        }
        units = {
            f"{zone}-unit-{number}": {
                "zone": zone,
                "max_mw": THERMAL_SHARE * mean * share,
                "cost_per_mwh": cost,
            }
            for zone, mean in demand.items()
            for number, (share, cost) in enumerate(
                zip(
                    rng.dirichlet(np.full(self.units_per_zone, 5.0)),
                    20 * 20 ** rng.random(self.units_per_zone),
                    strict=True,
                )
            )
        }
        zones = {zone: {"demand_mw": zone, "shortage_tiers": [{"cost_per_mwh": 2000.0}]} for zone in demand}
        return {"zones": zones, "lines": lines, "thermal_units": units}

    def _inflows(self, mean: Floats, rng: np.random.Generator) -> list[dict[str, Any]]:
        """Log-normal, with a part for the country, one for the river and one for the dam."""
        wettest, stages = 3 * rng.random((self.rivers, 1)), []
        names = [_dam(*place) for place in np.ndindex(mean.shape)]
        for stage in range(self.stages):
            count = self.outcomes if stage else 1
            parts = {(1, 1): 0.3, (self.rivers, 1): 0.3, mean.shape: 0.15}
            noise = sum(
                rng.normal(-(spread**2) / 2, spread, (count, *shape)) for shape, spread in parts.items()
            )
            inflows = mean * (1 + 0.6 * np.cos(2 * np.pi * (stage - wettest) / 12)) * np.exp(noise)
            rows = inflows.reshape(count, -1).tolist()
            stages.append({"outcomes": [{"series": dict(zip(names, row, strict=True))} for row in rows]})
        return stages


def _dam(river: int, dam: int) -> str:
    return f"dam-{river}-{dam}"
