"""How long to stay on, or off: the two minima of `commitment`, and the tails in which they end."""

import numpy as np

from app.planning.commitment.points import Branches
from app.planning.commitment.unit.arrays import OFF, ON, Fleet, Scratch
from app.planning.compiling import inlined


@inlined
def extend_tails(
    fleet: Fleet, work: Scratch, branches: Branches, unit: int, branch: int, at: int, left: int
) -> None:
    """The least costs of a unit that has long been on and is on at `at`, or has been off until then."""
    tail, tail_end, length = work.tail[left], work.tail_end[left], branches.length[branch]
    if at + 1 == length:
        after, long_ago = work.after[left, branch], branches.first_step[branch] + 1
        on, stop = work.spells.steady[at] + after[ON, long_ago], length
        off, start = after[OFF, long_ago], length
    else:
        on, stop, off, start = (
            tail[ON, at + 1],
            tail_end[ON, at + 1],
            tail[OFF, at + 1],
            tail_end[OFF, at + 1],
        )
        cost = work.spells.steady[at] + work.from_stop[left, at + 1]
        if cost < on:
            on, stop = cost, at + 1
    if work.status[branches.first_point[branch] + at] == ON:
        off = np.inf
    cost = work.start_weight[at] * fleet.start_cost[unit, -1] + work.from_start[left, at]
    if cost < off:
        off, start = cost, at
    tail[ON, at], tail_end[ON, at] = on + work.spells.barred[at], stop
    tail[OFF, at], tail_end[OFF, at] = off, start


@inlined
def stay_on(
    fleet: Fleet,
    work: Scratch,
    branches: Branches,
    unit: int,
    branch: int,
    start: int,
    since: int,
    left: int,
    reach: int,
) -> tuple[float, int]:
    """The least cost of a spell and all that follows, and the step at which the unit is then off."""
    step, length = branches.first_step[branch], branches.length[branch]
    begins, near, from_stop = start % length, work.spells.near[start], work.from_stop[left]
    far = begins + reach
    if far < length:
        best, end = work.spells.head[start] + work.tail[left, ON, far], work.tail_end[left, ON, far]
    else:
        best, end = near[length - 1 - begins] + work.after[left, branch, ON, since], length
    for stop in range(max(begins + 1, fleet.release[unit, since] - step), min(far + 1, length)):
        cost = near[stop - 1 - begins] + from_stop[stop]
        if cost < best:
            best, end = cost, stop
    return best, end


@inlined
def stay_off(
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
    first, step, length = branches.first_point[branch], branches.first_step[branch], branches.length[branch]
    far, best, end = min(earliest + fleet.reach[unit, OFF], length), np.inf, length
    for start in range(earliest, far):
        # A start that is barred costs infinity, which a weight of zero turns to NaN: never the best either.
        cost = work.start_weight[start] * start_cost(fleet, unit, since, step + start)
        if cost + work.from_start[left, start] < best:
            best, end = cost + work.from_start[left, start], start
        if work.status[first + start] == ON:
            return best, end
    if far < length:
        later, start = work.tail[left, OFF, far], work.tail_end[left, OFF, far]
    else:
        later, start = work.after[left, branch, OFF, since], length
    return (later, start) if later <= best else (best, end)


@inlined
def start_cost(fleet: Fleet, unit: int, since: int, step: int) -> float:
    cost: float = fleet.start_cost[
        unit, fleet.lag[since, min(step - max(since - 1, 0), fleet.lag.shape[1] - 1)]
    ]
    return cost
