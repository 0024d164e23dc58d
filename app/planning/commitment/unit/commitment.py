"""The cheapest chain of spells: a shortest path, backward over the branches of the tree.

A state is a status and `since`, the step at which it began plus one (zero before the horizon):

    from_start[h] = min over k of  spell[h, k] + from_stop[k + 1],       once the minimum up time has passed
    from_stop[j]  = min over h of  start cost(hours off) + from_start[h]

and either may instead last to the branch's end, where `after` sums the children's costs for that state.
"""

import numpy as np

from app.planning.commitment.points import Branches
from app.planning.commitment.unit.arrays import OFF, ON, Fleet, Scratch
from app.planning.compiling import inlined, routine


@routine
def cost_branch(fleet: Fleet, work: Scratch, branches: Branches, unit: int, branch: int) -> None:
    """Needs the branch's spells. Adds its cost, for each state it may be entered in, to its parent's."""
    first, step, length = branches.first_point[branch], branches.first_step[branch], branches.length[branch]
    for at in range(length - 1, -1, -1):
        since = step + at + 1
        work.from_start[at], work.choice[ON, first + at] = _stay_on(
            fleet, work, branches, unit, branch, at, since
        )
        work.from_stop[at] = np.inf
        if work.status[first + at] != ON:
            work.from_stop[at], work.choice[OFF, first + at] = _stay_off(
                fleet, work, branches, unit, branch, at + 1, since
            )

    parent = branches.parent[branch]
    for since in range(step + 1):
        on, end = _stay_on(fleet, work, branches, unit, branch, length, since)
        may_stop = fleet.may_stop[unit, fleet.lag[since, step]] and fleet.may_stop_in[unit, step]
        if may_stop and work.from_stop[0] < on:
            on, end = work.from_stop[0], 0
        off, work.entry_choice[branch, OFF, since] = _stay_off(fleet, work, branches, unit, branch, 0, since)
        work.entry_choice[branch, ON, since] = end
        work.after[parent, ON, since] += on
        work.after[parent, OFF, since] += off


@inlined
def _stay_on(
    fleet: Fleet, work: Scratch, branches: Branches, unit: int, branch: int, start: int, since: int
) -> tuple[float, int]:
    """The least cost of a spell and all that follows, and the step at which the unit is then off."""
    step, length = branches.first_step[branch], branches.length[branch]
    spell, lag = work.spell[start], fleet.lag[since, step:]
    best, end = spell[length - 1] + work.after[branch, ON, since], length
    for stop in range(start % length + 1, length):
        cost = spell[stop - 1] + work.from_stop[stop]
        if cost < best and fleet.may_stop[unit, lag[stop]]:
            best, end = cost, stop
    return best, end


@inlined
def _stay_off(
    fleet: Fleet, work: Scratch, branches: Branches, unit: int, branch: int, earliest: int, since: int
) -> tuple[float, int]:
    """The least cost from being off, and the step at which the unit then starts."""
    first, length = branches.first_point[branch], branches.length[branch]
    lag, best, end = fleet.lag[since, branches.first_step[branch] :], np.inf, length
    for start in range(earliest, length):
        # A start that is barred costs infinity, which a weight of zero turns to NaN: never the best either.
        cost = work.start_weight[start] * fleet.start_cost[unit, lag[start]] + work.from_start[start]
        if cost < best:
            best, end = cost, start
        if work.status[first + start] == ON:
            return best, end
    if work.after[branch, OFF, since] <= best:
        return work.after[branch, OFF, since], length
    return best, end
