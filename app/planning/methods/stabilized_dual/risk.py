"""The standard deviation of the dual function, as demand and the plants' capacities vary.

    variance(p) = |demand factor @ p|^2 + sum over exposures of (sum over slots of spread * (p - cost)+)^2

An exposure is one uncertain capacity between two checks. The deviation is convex in the prices p.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.system import System
from app.planning.methods.stabilized_dual.spreads import Spreads, demand_signs
from app.planning.reservoir.supply import Supply

PLANT_KINDS = ("thermal_units", "renewables")


@dataclass(frozen=True)
class Deviation:
    """Energy is in discounted MWh."""

    factor: Floats
    """With a column per slot. The covariance of demand is its transpose times itself."""
    spread: Floats
    cost: Floats
    exposure: Ints
    """These three are by plant and slot: the deviation of its capacity, its marginal cost, and a number."""

    @classmethod
    def of(cls, supply: Supply, spreads: Spreads) -> "Deviation":
        """Takes the supply of the path of means. Plants that share a series rise and fall together."""
        paid_hours, capacities = supply.view.paid_hours, list(_capacities(supply, spreads))
        spread, cost = np.zeros((2, len(capacities), len(paid_hours)))
        exposure, names = np.zeros(spread.shape, dtype=np.int64), list(spreads.series)
        for row, (name, mw, marginal_cost) in enumerate(capacities):
            series = spreads.series[name]
            spread[row], cost[row] = series.deviation * mw * paid_hours, marginal_cost
            exposure[row] = names.index(name) * len(paid_hours) + series.period
        return cls(spreads.demand_factor * paid_hours, spread, cost, exposure)

    def __call__(self, prices: Floats) -> tuple[float, Floats]:
        """The deviation and a subgradient."""
        margin = np.maximum(prices - self.cost, 0.0)
        by_exposure = np.bincount(self.exposure.ravel(), (self.spread * margin).ravel())
        # Not `@`, whose sums depend on the number of threads.
        by_factor = np.einsum("fs,s->f", self.factor, prices)
        deviation = float(np.sqrt((by_factor**2).sum() + (by_exposure**2).sum()))
        slope = np.einsum("fs,f->s", self.factor, by_factor)
        slope += (by_exposure[self.exposure] * self.spread * (margin > 0)).sum(axis=0)
        return deviation, slope / deviation if deviation else slope


def _capacities(supply: Supply, spreads: Spreads) -> Iterator[tuple[str, Floats, Floats]]:
    """Each uncertain series behind a plant's capacity, the MW that a unit of it gives, and their cost."""
    view = supply.view
    for supplier in supply.suppliers:
        kind, name, _ = supplier.key
        if kind not in PLANT_KINDS:
            continue
        plant, marginal_cost = getattr(supply.system, kind)[name], supplier.offers[0][0]
        for cost, width in supplier.offers[1:]:
            marginal_cost = np.where(width > 0, cost, marginal_cost)
        for series, other in ((plant.availability, plant.max_mw), (plant.max_mw, plant.availability)):
            if series in spreads.series:
                yield series, view.by_slot(other)[0], marginal_cost[0]


def penalised_series(system: System) -> set[float | str]:
    """Those whose spread counts. Any other series enters by its mean alone."""
    plants = [plant for kind in PLANT_KINDS for plant in getattr(system, kind).values()]
    return {*demand_signs(system), *(each for plant in plants for each in (plant.availability, plant.max_mw))}
