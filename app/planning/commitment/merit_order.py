"""First prices, and the scale of prices, from the units' average costs at full output."""

from dataclasses import dataclass

import numpy as np

from app.model.arrays import Floats
from app.model.options.lagrangian import StartPrices
from app.planning.commitment.dual import Decomposition
from app.planning.commitment.unit.arrays import CEILING, FIXED_COST, MINIMUM, UNIT_COST

_NO_PRICE = 1e-12  # per MWh: steps in proportion to less would vanish


@dataclass(frozen=True)
class Scale:
    capacity: Floats
    """By unit."""
    merit_order: Floats
    """By point, per MWh: the cost of the last unit needed for what free power leaves of all demand."""
    price: float
    highest_price: float

    @classmethod
    def of(cls, parts: Decomposition) -> "Scale":
        fleet, rows, layout = parts.fleet, parts.rest.rows, parts.layout
        capacity = np.maximum((fleet.data[:, :, MINIMUM] + fleet.data[:, :, CEILING]).max(axis=1), 1e-6)
        fixed, per_mwh = (
            fleet.data[:, :, kind].sum(axis=1) / fleet.weight.sum() for kind in (FIXED_COST, UNIT_COST)
        )
        last = fleet.first_kink[1:] - 1
        costs = (fixed + fleet.intercept[last]) / capacity + fleet.slope[last] + per_mwh

        free = rows.first[:-1] + np.add.reduceat(rows.kink <= 0, rows.first[:-1])
        needed = np.bincount(layout.point, rows.target - rows.supplied[free])
        order = np.argsort(costs, kind="stable")
        marginal = np.minimum(np.searchsorted(np.cumsum(capacity[order]), needed), len(order) - 1)
        merit_order = costs[order][marginal] * (needed > 0)

        mean_cost = np.average(np.abs(costs), weights=capacity)
        price = float(max(np.average(np.abs(merit_order), weights=fleet.weight), 0.2 * mean_cost))
        price = price if price > _NO_PRICE else 1.0
        named = np.concatenate(
            [
                rows.kink / np.repeat(rows.weight, np.diff(rows.first)),
                rows.floor / rows.weight,
                rows.ceiling / rows.weight,
            ]
        )
        return cls(
            capacity,
            merit_order,
            price,
            max(1000 * price, 10 * np.abs(named[np.isfinite(named)]).max(initial=0)),
        )

    @property
    def step(self) -> float:
        """Were half the fleet's capacity missing, prices would move by their own size."""
        return 2 * self.price / float(self.capacity.sum())


def first_prices(parts: Decomposition, scale: Scale, given: StartPrices | None) -> Floats:
    layout, given = parts.layout, given or StartPrices()
    per_mwh = scale.merit_order[layout.point]
    for kind, name in layout.first:
        rows = layout.rows(kind, name)
        guess = per_mwh[rows] * (kind == "zones")
        if name in getattr(given, kind):  # the mean is given, and the merit order tells the scenarios apart
            step, probability = (
                layout.points.step[layout.point[rows]],
                layout.points.probability[layout.point[rows]],
            )
            shift = np.array(getattr(given, kind)[name], dtype=float) - np.bincount(step, probability * guess)
            guess = guess + np.nan_to_num(shift)[step]
        # The plan's own dispatch is not paid for, so its energy is worth nothing until it runs short.
        per_mwh[rows] = guess if kind == "reserves" else guess * (layout.points.probability > 0)
    return per_mwh * layout.weight
