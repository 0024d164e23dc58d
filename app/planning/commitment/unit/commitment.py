"""The cheapest chain of spells: a shortest path, backward over the branches of the tree.

A state is a status, `since`, the step at which it began plus one (zero before the horizon), and the starts
`left` that day:

    from_start[left, h] = min over k of  spell[h, k] + from_stop[left - 1, k + 1],   after the minimum up time
    from_stop[left, j]  = min over h of  start cost(hours off) + from_start[left, h]

and either may instead last to the branch's end, where `after` sums the children's costs for that state.
Where starts have no limit, `left` is always zero and a start spends nothing.
"""

import numpy as np

from app.model.arrays import Floats
from app.planning.commitment.points import Branches
from app.planning.commitment.unit.arrays import FREE, OFF, ON, Fleet, Scratch, Statuses
from app.planning.compiling import inlined, routine


@inlined
def start_allowance(fleet: Fleet, unit: int) -> tuple[int, int]:
    """How many values `left` can take, and what a start takes from it."""
    most, allowed = -1, fleet.starts_allowed[unit]
    for step in range(len(allowed) if allowed[0] >= 0 else 0):
        most = max(most, allowed[step])
    return max(most, 0) + 1, int(most >= 0)


@inlined
def begin(
    fleet: Fleet, branches: Branches, work: Scratch, unit: int, prices: Floats, status: Statuses, bias: Floats
) -> None:
    energy, reserve = fleet.first_energy_row[unit], fleet.first_reserve_row[unit]
    for point in range(len(status)):
        work.energy_price[point], work.bias[point] = prices[energy + point], bias[point]
        work.reserve_price[point] = (
            prices[reserve + point] if reserve >= 0 and point < fleet.reserved else 0.0
        )
        work.status[point] = ON if status[point] > FREE else status[point]
    length = branches.length[0]
    for point in range(length, branches.copies * length):  # what one copy must do, all must
        if status[point] != FREE:
            work.status[point % length] = work.status[point]
    for point in range(length, branches.copies * length):
        work.status[point] = work.status[point % length]
    for left in range(start_allowance(fleet, unit)[0]):
        work.after[left].fill(0.0)  # its last row is the root's, which the parent -1 points at


@inlined
def add_copy(fleet: Fleet, work: Scratch, copy: int, first: int, length: int) -> None:
    """The first copy's spells must be in `spell`, and any other's in `copy_spell`."""
    for step in range(length):
        work.start_weight[step] = fleet.start_weight[first + step] + (
            work.start_weight[step] if copy else 0.0
        )
    for start in range(length + 1 if copy else 0):
        spell, more = (
            work.spell[start, start % length : length],
            work.copy_spell[start, start % length : length],
        )
        for each in range(len(spell)):
            spell[each] += more[each]


@routine
def cost_branch(fleet: Fleet, work: Scratch, branches: Branches, unit: int, branch: int) -> None:
    """Needs the branch's spells. Adds its cost, for each state it may be entered in, to its parent's."""
    first, step, length = branches.first_point[branch], branches.first_step[branch], branches.length[branch]
    layers, spent = start_allowance(fleet, unit)
    for at in range(length - 1, -1, -1):
        since = step + at + 1
        if fleet.starts_allowed[unit, since] >= 0:
            _renew(work, branch, at + 1, length, fleet.starts_allowed[unit, since])
        for left in range(layers):
            work.from_start[left, at] = work.from_stop[left, at] = np.inf
            if left >= spent:
                work.from_start[left, at], work.choice[left, ON, first + at] = _stay_on(
                    fleet, work, branches, unit, branch, at, since, left - spent
                )
            if work.status[first + at] != ON:
                work.from_stop[left, at], work.choice[left, OFF, first + at] = _stay_off(
                    fleet, work, branches, unit, branch, at + 1, since, left
                )

    parent = branches.parent[branch]
    for left in range(layers):
        for since in range(step + 1):
            on, end = _stay_on(fleet, work, branches, unit, branch, length, since, left)
            may_stop = fleet.may_stop[unit, fleet.lag[since, step]] and fleet.may_stop_in[unit, step]
            if may_stop and work.from_stop[left, 0] < on:
                on, end = work.from_stop[left, 0], 0
            off, start = _stay_off(fleet, work, branches, unit, branch, 0, since, left)
            work.entry_choice[left, branch, ON, since], work.entry_choice[left, branch, OFF, since] = (
                end,
                start,
            )
            work.after[left, parent, ON, since] += on
            work.after[left, parent, OFF, since] += off


@inlined
def _renew(work: Scratch, branch: int, tomorrow: int, length: int, allowed: int) -> None:
    """Seen from the day before, all that follows has a whole day's starts, however few were left."""
    for left in range(allowed):
        for at in range(tomorrow, length):
            work.from_start[left, at] = work.from_start[allowed, at]
            work.from_stop[left, at] = work.from_stop[allowed, at]
        for status in range(2):
            for since in range(work.after.shape[3]):
                work.after[left, branch, status, since] = work.after[allowed, branch, status, since]


@inlined
def _stay_on(
    fleet: Fleet, work: Scratch, branches: Branches, unit: int, branch: int, start: int, since: int, left: int
) -> tuple[float, int]:
    """The least cost of a spell and all that follows, and the step at which the unit is then off."""
    step, length = branches.first_step[branch], branches.length[branch]
    spell, lag, from_stop = work.spell[start], fleet.lag[since, step:], work.from_stop[left]
    best, end = spell[length - 1] + work.after[left, branch, ON, since], length
    for stop in range(start % length + 1, length):
        cost = spell[stop - 1] + from_stop[stop]
        if cost < best and fleet.may_stop[unit, lag[stop]]:
            best, end = cost, stop
    return best, end


@inlined
def _stay_off(
    fleet: Fleet,
    work: Scratch,
    branches: Branches,
    unit: int,
    branch: int,
    earliest: int,
    since: int,
    left: int,
) -> tuple[float, int]:
    """The least cost from being off, and the step at which the unit then starts."""
    first, length, from_start = branches.first_point[branch], branches.length[branch], work.from_start[left]
    lag, best, end = fleet.lag[since, branches.first_step[branch] :], np.inf, length
    for start in range(earliest, length):
        # A start that is barred costs infinity, which a weight of zero turns to NaN: never the best either.
        cost = work.start_weight[start] * fleet.start_cost[unit, lag[start]] + from_start[start]
        if cost < best:
            best, end = cost, start
        if work.status[first + start] == ON:
            return best, end
    if work.after[left, branch, OFF, since] <= best:
        return work.after[left, branch, OFF, since], length
    return best, end


@inlined
def least_cost(fleet: Fleet, work: Scratch, unit: int) -> float:
    """Once every branch has been costed."""
    return float(work.after[max(fleet.starts_allowed[unit, 0], 0), -1, fleet.was_on[unit], 0])


@routine
def choose_statuses(fleet: Fleet, work: Scratch, branches: Branches, unit: int, branch: int) -> bool:
    """Follows the choices, parents first, into `status`. Returns whether the branch is entered on."""
    first, step, spent = (
        branches.first_point[branch],
        branches.first_step[branch],
        start_allowance(fleet, unit)[1],
    )
    work.leaves_as[-1, 0] = fleet.was_on[unit]
    status, since, left = work.leaves_as[branches.parent[branch]]
    was_on, end = status == ON, 0
    for at in range(branches.length[branch]):
        if fleet.starts_allowed[unit, step + at] >= 0:
            left = fleet.starts_allowed[unit, step + at]
        if at == 0:
            end = work.entry_choice[left, branch, status, since]
        if at == end:
            status, since = ON + OFF - status, step + at + 1
            end, left = work.choice[left, status, first + at], left - spent * (status == ON)
        work.status[first + at] = status
    work.leaves_as[branch, 0], work.leaves_as[branch, 1], work.leaves_as[branch, 2] = status, since, left
    return bool(was_on)


@inlined
def next_spell(work: Scratch, first: int, start: int, length: int) -> tuple[int, int]:
    """Of the chosen statuses from `start` on: the first step on, and the first off after that."""
    while start < length and work.status[first + start] == OFF:
        start += 1
    end = start
    while end < length and work.status[first + end] == ON:
        end += 1
    return start, end
