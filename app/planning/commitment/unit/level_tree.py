"""Units with fixed levels on a tree that forks: a backward recursion over all that a unit must remember.

A unit enters a step with so many starts left that day. It is either off `since` some step, or at a level,
which it must `hold` for so many steps more, while it must stay `up` for so many:

    value[point, state] = min over allowed levels of  net cost + sum over children of value[child, next state]
"""

from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.commitment.points import Branches
from app.planning.commitment.unit.arrays import Answers, Fleet, Scratch, Statuses
from app.planning.commitment.unit.commitment import begin, start_allowance
from app.planning.commitment.unit.levels import Levels, price_levels, write_levels
from app.planning.commitment.unit.stays import start_cost
from app.planning.compiling import inlined, kernel, routine

OFFS, LEVELS, HOLDS, UPS = range(4)
_SPARE, _ROOT = -2, -1


class TreeTables(NamedTuple):
    shape: Ints
    """By unit: how many values `since`, the level, `hold` and `up` can take."""
    net: Floats
    after: Floats
    """By branch, starts left and state: the sum over its children."""
    choice: Statuses
    """By point, starts left and each state with nothing to hold. Those come first."""
    leaves_as: Ints
    chosen: Ints

    @classmethod
    def empty(cls, fleet: Fleet, levels: Levels, branches: int) -> "TreeTables":
        step, (units, points, size) = np.arange(levels.release.shape[1]), levels.cost.shape
        holds = (levels.release - step[:, np.newaxis]).max(axis=(1, 2))
        ups, offs = (levels.stop_release - step).max(axis=1), len(step) + 1
        layers = 1 + fleet.starts_allowed[levels.counts > 0].max(initial=0)
        return cls(
            np.column_stack([np.full(units, offs), levels.counts, holds, ups]),
            np.zeros((points, size)),
            np.zeros((branches + 2, layers, offs + (levels.counts * ups * holds).max())),
            np.zeros((points, layers, offs + (levels.counts * ups).max()), dtype=np.int8),
            np.zeros((branches + 1, 4), dtype=np.int64),
            np.zeros(points, dtype=np.int64),
        )


@kernel
def solve_on_tree(
    fleet: Fleet,
    levels: Levels,
    branches: Branches,
    work: Scratch,
    tables: TreeTables,
    units: Ints,
    prices: Floats,
    statuses: Statuses,
    bias: Floats,
    level_bias: Floats,
    answers: Answers,
) -> None:
    for unit in units:
        begin(fleet, branches, work, unit, prices, statuses[unit], bias[unit])
        price_levels(levels, work, unit, statuses[unit], level_bias, tables.net)
        tables.after.fill(0.0)
        for branch in range(len(branches.length) - 1, -1, -1):
            _cost_branch(fleet, levels, branches, tables, unit, branch)
        left, at = max(fleet.starts_allowed[unit, 0], 0), levels.was_at[unit]
        answers.value[unit] = tables.after[_ROOT, left, _state(tables.shape[unit], at, 0, 0)]
        if answers.value[unit] < np.inf:
            _trace(fleet, levels, branches, tables, unit)
        write_levels(levels, unit, tables.chosen, tables.net, answers)


@inlined
def _state(shape: Ints, level: int, hold: int, count: int) -> int:
    """`count` is `up` for a unit that is on, and `since` for one that is off."""
    return int(shape[OFFS] + (hold * shape[LEVELS] + level - 1) * shape[UPS] + count) if level else count


@inlined
def _after_move(levels: Levels, unit: int, step: int, at: int, count: int, to: int) -> tuple[int, int]:
    """The `hold` and `count` with which a unit that was free to move enters the next step."""
    if not to:
        return 0, step + 1 if at else count
    hold = 0 if to == at else levels.release[unit, step, to] - step - 1
    return hold, max((count if at else levels.stop_release[unit, step] - step) - 1, 0)


@routine
def _cost_branch(
    fleet: Fleet, levels: Levels, branches: Branches, tables: TreeTables, unit: int, branch: int
) -> None:
    shape, (layers, spent) = tables.shape[unit], start_allowance(fleet, unit)
    later, now = tables.after[branch], tables.after[_SPARE]
    for at in range(branches.length[branch] - 1, -1, -1):
        point, step = branches.first_point[branch] + at, branches.first_step[branch] + at
        renewed = fleet.starts_allowed[unit, step + 1]
        for left in range(layers):
            then = later[renewed if renewed >= 0 else left]
            started = later[renewed if renewed >= 0 else max(left - spent, 0)]
            choice, net = tables.choice[point, left], tables.net[point]
            least, first = _best_move(levels, shape, unit, step, 0, 0, net, started)
            for since in range(step + 1):
                start = fleet.start_weight[point] * start_cost(fleet, unit, since, step) + least
                starts = left >= spent and start < net[0] + then[since]
                now[left, since], choice[since] = (start, first) if starts else (net[0] + then[since], 0)
            _cost_on(levels, shape, unit, step, net, then, now[left], choice)
        later, now = now, later
    for left in range(layers):
        for state in range(shape[OFFS] + shape[LEVELS] * shape[HOLDS] * shape[UPS]):
            tables.after[branches.parent[branch], left, state] += later[left, state]


@inlined
def _cost_on(
    levels: Levels,
    shape: Ints,
    unit: int,
    step: int,
    net: Floats,
    then: Floats,
    now: Floats,
    choice: Statuses,
) -> None:
    for at in range(1, shape[LEVELS] + 1):
        for up in range(shape[UPS]):
            state = _state(shape, at, 0, up)
            now[state], choice[state] = _best_move(levels, shape, unit, step, at, up, net, then)
        stay = net[at] if levels.may_move[unit, step, at, at] else np.inf
        for hold in range(1, shape[HOLDS]):
            state, following = _state(shape, at, hold, 0), _state(shape, at, hold - 1, 0)
            for up in range(shape[UPS]):
                now[state + up] = stay + then[following + max(up - 1, 0)]


@inlined
def _best_move(
    levels: Levels, shape: Ints, unit: int, step: int, at: int, up: int, net: Floats, then: Floats
) -> tuple[float, int]:
    """Staying off is not among them."""
    least, best = np.inf, at
    for to in range(0 if at and not up else 1, shape[LEVELS] + 1):
        if levels.may_move[unit, step, at, to]:
            hold, count = _after_move(levels, unit, step, at, up, to)
            cost = net[to] + then[_state(shape, to, hold, count)]
            if cost < least:
                least, best = cost, to
    return least, best


@inlined
def _trace(fleet: Fleet, levels: Levels, branches: Branches, tables: TreeTables, unit: int) -> None:
    spent, leaves_as = start_allowance(fleet, unit)[1], tables.leaves_as
    leaves_as[_ROOT, 1] = levels.was_at[unit]
    for branch in range(len(branches.length)):
        left, at, hold, count = leaves_as[branches.parent[branch]]
        for each in range(branches.length[branch]):
            point, step = branches.first_point[branch] + each, branches.first_step[branch] + each
            if fleet.starts_allowed[unit, step] >= 0:
                left = fleet.starts_allowed[unit, step]
            if hold:
                hold, count = hold - 1, max(count - 1, 0)
            else:
                to = int(tables.choice[point, left, _state(tables.shape[unit], at, 0, count)])
                hold, count = _after_move(levels, unit, step, at, count, to)
                left, at = left - spent * (to > 0 and at == 0), to
            tables.chosen[point] = at
        leaves_as[branch, 0], leaves_as[branch, 1] = left, at
        leaves_as[branch, 2], leaves_as[branch, 3] = hold, count
