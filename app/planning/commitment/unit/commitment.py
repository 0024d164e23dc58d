"""The cheapest chain of spells: a shortest path, backward over the branches of the tree.

A state is a status, `since`, the step at which it began plus one (zero before the horizon), and the starts
`left` that day:

    from_start[left, h] = min over k of  spell[h, k] + from_stop[left - 1, k + 1],   after the minimum up time
    from_stop[left, j]  = min over h of  start cost(hours off) + from_start[left, h]

and either may instead last to the branch's end, where `after` sums the children's costs for that state.
Where starts have no limit, `left` is always zero and a start spends nothing. Beyond a unit's reach it no
longer matters when a status began, so each minimum ends in a `tail` that all share.
"""

import numpy as np

from app.model.arrays import Floats
from app.planning.commitment.points import Branches
from app.planning.commitment.unit.arrays import FREE, OFF, ON, Fleet, Scratch, Statuses
from app.planning.commitment.unit.stays import extend_tails, stay_off, stay_on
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
        work.start_bias[point] = 0.0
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
def add_copy(fleet: Fleet, work: Scratch, copy: int, first: int, length: int, reach: int) -> None:
    """The first copy's spells must be in `spells`, and any other's in `copy_spells`."""
    spells, more = work.spells, work.copy_spells
    for step in range(length):
        work.start_weight[step] = fleet.start_weight[first + step] + (
            work.start_weight[step] if copy else 0.0
        )
    for start in range(length + 1 if copy else 0):
        spells.head[start] += more.head[start]
        for age in range(min(reach, length - start % length)):
            spells.near[start, age] += more.near[start, age]
    for step in range(length if copy else 0):
        spells.steady[step] += more.steady[step]
        spells.barred[step] += more.barred[step]


@routine
def cost_branch(fleet: Fleet, work: Scratch, branches: Branches, unit: int, branch: int, reach: int) -> None:
    """Needs the branch's spells. Adds its cost, for each state it may be entered in, to its parent's."""
    first, step, length = branches.first_point[branch], branches.first_step[branch], branches.length[branch]
    layers, spent = start_allowance(fleet, unit)
    for at in range(length - 1, -1, -1):
        since = step + at + 1
        if fleet.starts_allowed[unit, since] >= 0:
            seen = min(at + 2 + max(reach, fleet.reach[unit, OFF]), length)
            _renew(work, branches, branch, at + 1, seen, fleet.starts_allowed[unit, since])
        for left in range(layers):
            work.from_start[left, at] = work.from_stop[left, at] = np.inf
            if left >= spent:
                work.from_start[left, at], work.choice[left, ON, first + at] = stay_on(
                    fleet, work, branches, unit, branch, at, since, left - spent, reach
                )
            if work.status[first + at] != ON:
                work.from_stop[left, at], work.choice[left, OFF, first + at] = stay_off(
                    fleet, work, branches, unit, branch, at + 1, since, left
                )
            extend_tails(fleet, work, branches, unit, branch, at, left)

    parent = branches.parent[branch]
    for left in range(layers):
        for since in range(step + 1):
            on, end = stay_on(fleet, work, branches, unit, branch, length, since, left, reach)
            may_stop = step >= fleet.release[unit, since] and fleet.may_stop_in[unit, step]
            if may_stop and work.from_stop[left, 0] < on:
                on, end = work.from_stop[left, 0], 0
            off, start = stay_off(fleet, work, branches, unit, branch, 0, since, left)
            work.entry_choice[left, branch, ON, since], work.entry_choice[left, branch, OFF, since] = (
                end,
                start,
            )
            work.after[left, parent, ON, since] += on
            work.after[left, parent, OFF, since] += off


@inlined
def _renew(work: Scratch, branches: Branches, branch: int, tomorrow: int, seen: int, allowed: int) -> None:
    """Seen from the day before, all that follows has a whole day's starts, however few were left."""
    end = branches.first_step[branch] + branches.length[branch]
    for left in range(allowed):
        for at in range(tomorrow, seen):
            work.from_start[left, at] = work.from_start[allowed, at]
            work.from_stop[left, at] = work.from_stop[allowed, at]
            for status in range(2):
                work.tail[left, status, at] = work.tail[allowed, status, at]
                work.tail_end[left, status, at] = work.tail_end[allowed, status, at]
        for status in range(2):
            for since in range(end + 1 if seen == branches.length[branch] else 0):
                work.after[left, branch, status, since] = work.after[allowed, branch, status, since]


@inlined
def least_cost(fleet: Fleet, work: Scratch, unit: int) -> float:
    """Once every branch has been costed."""
    return float(work.after[max(fleet.starts_allowed[unit, 0], 0), -1, fleet.was_on[unit], 0])
