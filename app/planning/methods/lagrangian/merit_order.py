"""First prices, and the scale of prices, from the units' average costs at full output."""

import numpy as np

from app.model.arrays import Floats
from app.planning.methods.lagrangian.dual import Decomposition
from app.planning.methods.lagrangian.unit.arrays import CEILING, FIXED_COST, MINIMUM, UNIT_COST


def capacities(parts: Decomposition) -> Floats:
    data = parts.fleet.data
    capacity: Floats = (data[:, :, MINIMUM] + data[:, :, CEILING]).max(axis=1)
    return capacity


def full_load_costs(parts: Decomposition) -> Floats:
    """By unit, per MWh."""
    fleet, capacity = parts.fleet, np.maximum(capacities(parts), 1e-9)
    last = fleet.first_kink[1:] - 1
    fixed, per_mwh = (fleet.data[:, :, kind].sum(axis=1) / fleet.weight.sum() for kind in (FIXED_COST, UNIT_COST))
    costs: Floats = (fixed + fleet.intercept[last]) / capacity + fleet.slope[last] + per_mwh
    return costs


def merit_order_prices(parts: Decomposition) -> Floats:
    """By point, per MWh: the cost of the last unit needed for what free power leaves of all zones' demand."""
    rows, layout = parts.rest.rows, parts.layout
    free = rows.first[:-1] + np.add.reduceat(rows.kink <= 0, rows.first[:-1])
    needed = np.bincount(layout.point, rows.target - rows.supplied[free])
    costs = full_load_costs(parts)
    order = np.argsort(costs, kind="stable")
    last = np.searchsorted(np.cumsum(capacities(parts)[order]), needed)
    prices: Floats = costs[order][np.minimum(last, len(order) - 1)] * (needed > 0)
    return prices
