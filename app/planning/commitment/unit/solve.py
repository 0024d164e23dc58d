"""Solves units without fixed levels against prices."""

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.commitment.points import Branches
from app.planning.commitment.unit.arrays import MINIMUM, ON, Answers, Fleet, Scratch, Statuses
from app.planning.commitment.unit.choices import choose_statuses, next_spell
from app.planning.commitment.unit.commitment import add_copy, begin, cost_branch, least_cost
from app.planning.commitment.unit.dispatch import cost_spells, dispatch_spell
from app.planning.compiling import inlined, kernel, routine


@kernel
def solve_units(
    fleet: Fleet,
    branches: Branches,
    work: Scratch,
    units: Ints,
    prices: Floats,
    statuses: Statuses,
    bias: Floats,
    start_bias: Floats,
    answers: Answers,
) -> None:
    """`statuses` says where each unit must be on or off. `bias` is added to the cost of being on, and
    `start_bias` to that of starting. The value is NaN for a unit that needs scratch of a longer reach.
    """
    points = len(fleet.weight)
    for unit in units:
        begin(fleet, branches, work, unit, prices, statuses[unit], bias[unit])
        for point in range(start_bias.shape[1]):
            work.start_bias[point] = start_bias[unit, point]
        value = answers.value[unit] = _cost(fleet, branches, work, unit)
        vector = answers.vector[unit]
        for each in range(len(vector)):
            vector[each] = 0.0
        if value < np.inf:
            value -= _trace(fleet, branches, work, unit, vector)
        for point in range(points):
            value += work.energy_price[point] * vector[point] - work.bias[point] * vector[point - points]
        for point in range(fleet.reserved):
            value += work.reserve_price[point] * vector[points + point]
        answers.cost[unit] = value


@routine
def _cost(fleet: Fleet, branches: Branches, work: Scratch, unit: int) -> float:
    for branch in range(len(branches.length) - 1, -1, -1):
        length, is_root = branches.length[branch], branches.parent[branch] < 0
        reach, copy = min(fleet.reach[unit, ON], length), 0
        while copy < branches.copies:
            if reach > work.spells.near.shape[1]:
                return np.nan
            first, spells = (
                branches.first_point[branch] + copy * length,
                work.copy_spells if copy else work.spells,
            )
            if cost_spells(fleet, work, unit, first, length, is_root, reach, spells):
                add_copy(fleet, work, copy, first, length, reach)
                copy += 1
            else:
                reach, copy = min(2 * reach, length), 0
        cost_branch(fleet, work, branches, unit, branch, reach)
    return least_cost(fleet, work, unit)


@routine
def _trace(fleet: Fleet, branches: Branches, work: Scratch, unit: int, vector: Floats) -> float:
    """Follows the choices forward from the root, and dispatches each spell. Returns its starts' bias."""
    paid = 0.0
    for branch in range(len(branches.length)):
        first, length, is_root = (
            branches.first_point[branch],
            branches.length[branch],
            branches.parent[branch] < 0,
        )
        was_on = choose_statuses(fleet, work, branches, unit, branch)
        start, end = next_spell(work, first, 0, length)
        while start < end:
            starts, stops = start > 0 or not was_on, end < length
            for copy in range(branches.copies):
                base = first + copy * length
                _write_spell(fleet, work, unit, base + start, base + end - 1, starts, stops, is_root, vector)
                paid += work.start_bias[base + start] * starts
            start, end = next_spell(work, first, end, length)
    return paid


@inlined
def _write_spell(
    fleet: Fleet,
    work: Scratch,
    unit: int,
    first: int,
    last: int,
    starts: bool,
    stops: bool,
    is_root: bool,
    vector: Floats,
) -> None:
    points = len(fleet.weight)
    on = vector[-points:]  # holds the reserves for a moment, as only some points have room for theirs
    dispatch_spell(fleet, work, unit, first, last, starts, stops, is_root, vector, on)
    for point in range(first, last + 1):
        vector[point] += fleet.data[unit, point, MINIMUM]
        if point < fleet.reserved and fleet.first_reserve_row[unit] >= 0:
            vector[points + point] = on[point]
        on[point] = 1.0
