"""Pumped storage and batteries against prices, by dynamic programming on the tree.

The cost to go is convex and piecewise linear in the level. Going back a step,

    V[t](level) = min over charge and discharge of  price * (charge - discharge) + V[t+1](level')

merges two more pieces into it in order of slope: holding back discharge, and charging.
"""

from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.stores import StorageUnit
from app.planning.commitment.layout import Layout
from app.planning.commitment.points import Branches
from app.planning.compiling import inlined, kernel, routine

LOW, HIGH, CHARGE_MWH, DISCHARGE_MWH, WEAR = range(5)


class Stores(NamedTuple):
    data: Floats
    """By store, constant above, and point. Charge is counted as what it adds to the level."""
    efficiency: Floats
    initial: Floats
    first_row: Ints
    hours: Floats
    # Scratch: each branch's function as rising points and the slopes between, and each point's thresholds.
    size: Ints
    x: Floats
    slope: Floats
    first_piece: Ints
    thresholds: Floats
    level: Floats


def is_plain(unit: StorageUnit) -> bool:
    """Whether it has bounds and at most a hard target. Any other store is solved as a linear program."""
    priced_target = unit.final_target is not None and unit.final_target.miss_cost is not None
    return not (unit.min_zones or unit.flood_limits or unit.final_value or priced_target)


def build_stores(case: Case, layout: Layout, names: list[str]) -> Stores:
    points, units = layout.points, [case.system.storage_units[name] for name in names]
    data, is_last = np.empty((len(units), 5, len(points))), points.step == points.steps - 1
    for own, unit in zip(data, units, strict=True):
        own[LOW], own[HIGH] = points.values(unit.min), points.values(unit.max)
        if target := unit.final_target:
            own[LOW] = np.maximum(own[LOW], np.where(is_last, points.values(target.level), -np.inf))
            own[HIGH] = np.minimum(
                own[HIGH], np.where(is_last & target.exact, points.values(target.level), np.inf)
            )
        own[CHARGE_MWH] = unit.cycle_efficiency * points.hours * points.values(unit.max_charge_mw)
        own[DISCHARGE_MWH] = points.hours * points.values(unit.max_discharge_mw)
        own[WEAR] = points.weight / points.hours * points.values(unit.cost_per_mwh)

    branches = points.branches
    pieces = 2 * branches.length + 3  # a branch may hold the pieces of all the points beneath it
    for branch in np.flatnonzero(branches.parent >= 0)[::-1]:
        pieces[branches.parent[branch]] += pieces[branch]
    first_piece = np.cumsum([0, *pieces, pieces.max()])
    return Stores(
        data,
        np.array([unit.cycle_efficiency for unit in units]),
        np.array([case.scenario_set.initial_state.storage("storage_units", name) for name in names]),
        np.array([layout.first["zones", unit.zone] for unit in units], dtype=np.int64),
        points.hours,
        np.zeros(len(pieces), dtype=np.int64),
        np.zeros(first_piece[-1]),
        np.zeros(first_piece[-1]),
        first_piece,
        np.zeros((len(points), 2)),
        np.zeros(len(pieces)),
    )


@kernel
def solve_stores(stores: Stores, branches: Branches, prices: Floats, cost: Floats, output: Floats) -> bool:
    """Writes each store's cost and its net output at every point. False if one cannot keep its bounds."""
    for store in range(len(stores.initial)):
        own_prices = prices[stores.first_row[store] :]
        stores.size.fill(-1)
        for branch in range(len(branches.length) - 1, -1, -1):
            if not _go_back(stores, branches, store, branch, own_prices):
                return False
        cost[store] = 0.0
        for branch in range(len(branches.length)):
            cost[store] += _go_forward(stores, branches, store, branch, output[store])
    return True


@routine
def _go_back(stores: Stores, branches: Branches, store: int, branch: int, prices: Floats) -> bool:
    data, first, parent = stores.data[store], branches.first_point[branch], branches.parent[branch]
    x, slope = stores.x[stores.first_piece[branch] :], stores.slope[stores.first_piece[branch] :]
    size, last = stores.size[branch], first + branches.length[branch] - 1
    if size < 0:
        size, x[0], x[1], slope[0] = 1, data[LOW, last], data[HIGH, last], 0.0
    for point in range(last, first - 1, -1):
        size = _clip(x, slope, size, data[LOW, point], data[HIGH, point])
        if size < 0:
            return False
        # A level is worth raising while the cost to go falls faster than energy costs.
        per_mwh = prices[point] / stores.hours[point]
        keep, charge = data[WEAR, point] - per_mwh, -per_mwh / stores.efficiency[store]
        stores.thresholds[point, 0] = _level_at(x, slope, size, keep)
        stores.thresholds[point, 1] = _level_at(x, slope, size, charge)
        if charge > keep:  # at a negative price it pays to do both at once
            stores.thresholds[point, 0] -= data[CHARGE_MWH, point]
            stores.thresholds[point, 1] += data[DISCHARGE_MWH, point]
        size = _widen(x, slope, size, keep, 0.0, data[DISCHARGE_MWH, point])
        size = _widen(x, slope, size, charge, data[CHARGE_MWH, point], 0.0)
    if parent < 0:
        return bool(x[0] - 1e-7 <= stores.initial[store] <= x[size] + 1e-7)
    return _add_to_parent(stores, parent, x, slope, size)


@inlined
def _clip(x: Floats, slope: Floats, size: int, low: float, high: float) -> int:
    low, high = max(low, x[0]), min(high, x[size])
    if low > high + 1e-7:
        return -1
    kept = 0
    for piece in range(size):
        end = min(x[piece + 1], high)
        if end > max(x[piece], low):
            slope[kept], x[kept + 1] = slope[piece], end
            kept += 1
        if end == high:
            break
    x[0] = low
    return kept


@inlined
def _level_at(x: Floats, slope: Floats, size: int, rate: float) -> float:
    piece = 0
    while piece < size and slope[piece] < rate:
        piece += 1
    return float(x[piece])


@inlined
def _widen(x: Floats, slope: Floats, size: int, rate: float, left: float, right: float) -> int:
    """Puts in a piece of the given slope, moving the pieces before it left and those after it right."""
    piece = size
    while piece > 0 and slope[piece - 1] >= rate:
        x[piece + 1], slope[piece] = x[piece] + right, slope[piece - 1]
        piece -= 1
    x[piece + 1], slope[piece] = x[piece] + right, rate
    for each in range(piece + 1):
        x[each] -= left
    return size + 1


@routine
def _add_to_parent(stores: Stores, parent: int, x: Floats, slope: Floats, size: int) -> bool:
    sum_x, sum_slope = stores.x[stores.first_piece[parent] :], stores.slope[stores.first_piece[parent] :]
    old_x, old_slope = stores.x[stores.first_piece[-2] :], stores.slope[stores.first_piece[-2] :]
    old_size = stores.size[parent]
    if old_size < 0:
        old_size, sum_x[0], sum_x[1], sum_slope[0] = 1, x[0], x[size], 0.0
    for piece in range(old_size + 1):
        old_x[piece], old_slope[piece] = sum_x[piece], sum_slope[piece]
    at, high = max(x[0], old_x[0]), min(x[size], old_x[old_size])
    sum_x[0], count, one, other = at, 0, 0, 0
    while at < high:
        end = min(x[one + 1], old_x[other + 1])
        if end > at:
            sum_slope[count], sum_x[count + 1] = slope[one] + old_slope[other], end
            count, at = count + 1, end
        one, other = one + (x[one + 1] <= end), other + (old_x[other + 1] <= end)
    stores.size[parent] = count
    return bool(sum_x[0] <= high + 1e-7)


@routine
def _go_forward(stores: Stores, branches: Branches, store: int, branch: int, output: Floats) -> float:
    data, first, parent = stores.data[store], branches.first_point[branch], branches.parent[branch]
    level, cost = stores.initial[store] if parent < 0 else stores.level[parent], 0.0
    for point in range(first, first + branches.length[branch]):
        discharge = min(max(level - stores.thresholds[point, 0], 0.0), data[DISCHARGE_MWH, point])
        charge = min(max(stores.thresholds[point, 1] - level, 0.0), data[CHARGE_MWH, point])
        level += charge - discharge
        cost += data[WEAR, point] * discharge
        output[point] = (discharge - charge / stores.efficiency[store]) / stores.hours[point]
    stores.level[branch] = level
    return float(cost)
