"""Solves units against prices."""

from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.commitment.points import Branches
from app.planning.commitment.unit.arrays import FREE, MINIMUM, OFF, ON, Fleet, Scratch, Statuses
from app.planning.commitment.unit.commitment import cost_branch
from app.planning.commitment.unit.dispatch import cost_spells, dispatch_spell
from app.planning.compiling import inlined, kernel, routine


class Answers(NamedTuple):
    """A row for each unit."""

    value: Floats
    """Its cost less its earnings; infinite if it cannot keep to its statuses."""
    cost: Floats
    vector: Floats
    """Its output at every point, its reserve at those that hold any, and whether it is on at every point."""


@kernel
def solve_units(
    fleet: Fleet,
    branches: Branches,
    work: Scratch,
    units: Ints,
    prices: Floats,
    statuses: Statuses,
    bias: Floats,
    answers: Answers,
) -> None:
    """`statuses` says where each unit must be on or off. `bias` is added to the cost of being on."""
    points = len(fleet.weight)
    for unit in units:
        _load(fleet, branches, work, unit, prices, statuses[unit], bias[unit])
        value = answers.value[unit] = _cost(fleet, branches, work, unit)
        vector = answers.vector[unit]
        for each in range(len(vector)):
            vector[each] = 0.0
        if value < np.inf:
            _trace(fleet, branches, work, unit, vector)
        for point in range(points):
            value += work.energy_price[point] * vector[point] - work.bias[point] * vector[point - points]
        for point in range(fleet.reserved):
            value += work.reserve_price[point] * vector[points + point]
        answers.cost[unit] = value


@inlined
def _load(
    fleet: Fleet, branches: Branches, work: Scratch, unit: int, prices: Floats, status: Statuses, bias: Floats
) -> None:
    energy, reserve = fleet.first_energy_row[unit], fleet.first_reserve_row[unit]
    for point in range(len(status)):
        work.energy_price[point], work.bias[point] = prices[energy + point], bias[point]
        work.reserve_price[point] = (
            prices[reserve + point] if reserve >= 0 and point < fleet.reserved else 0.0
        )
        work.status[point] = status[point]
    length = branches.length[0]
    for point in range(length, branches.copies * length):  # what one copy must do, all must
        if status[point] != FREE:
            work.status[point % length] = status[point]
    for point in range(length, branches.copies * length):
        work.status[point] = work.status[point % length]


@routine
def _cost(fleet: Fleet, branches: Branches, work: Scratch, unit: int) -> float:
    work.after.fill(0.0)  # its last row is the root's, which the parent -1 points at
    for branch in range(len(branches.length) - 1, -1, -1):
        first, length, is_root = (
            branches.first_point[branch],
            branches.length[branch],
            branches.parent[branch] < 0,
        )
        cost_spells(fleet, work, unit, first, length, is_root, work.spell)
        for step in range(length):
            work.start_weight[step] = fleet.start_weight[first + step]
        for copy in range(1, branches.copies):
            cost_spells(fleet, work, unit, first + copy * length, length, is_root, work.copy_spell)
            for start in range(length + 1):
                spell, more = (
                    work.spell[start, start % length : length],
                    work.copy_spell[start, start % length : length],
                )
                for each in range(len(spell)):
                    spell[each] += more[each]
            for step in range(length):
                work.start_weight[step] += fleet.start_weight[first + copy * length + step]
        cost_branch(fleet, work, branches, unit, branch)
    return float(work.after[-1, fleet.was_on[unit], 0])


@routine
def _trace(fleet: Fleet, branches: Branches, work: Scratch, unit: int, vector: Floats) -> None:
    """Follows the choices forward from the root, and dispatches each spell."""
    work.leaves_as[-1, 0], work.leaves_as[-1, 1] = fleet.was_on[unit], 0
    for branch in range(len(branches.length)):
        first, length, parent = branches.first_point[branch], branches.length[branch], branches.parent[branch]
        status, since = work.leaves_as[parent, 0], work.leaves_as[parent, 1]
        at, end, switched = 0, work.entry_choice[branch, status, since], False
        while True:
            if status == ON and end > at:
                for copy in range(branches.copies):
                    start = first + copy * length
                    _write_spell(
                        fleet,
                        work,
                        unit,
                        start + at,
                        start + end - 1,
                        switched,
                        end < length,
                        parent < 0,
                        vector,
                    )
            if end == length:
                break
            status, since, at, switched = ON + OFF - status, branches.first_step[branch] + end + 1, end, True
            end = work.choice[status, first + at]
        work.leaves_as[branch, 0], work.leaves_as[branch, 1] = status, since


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
