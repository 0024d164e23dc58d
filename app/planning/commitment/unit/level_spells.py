"""Units with fixed levels where nothing forks: the cost of every spell on, for the usual chain of spells.

With `go[t, a, e]` the least cost of steps t to e - 1, for a unit that is at level a and free to leave it:

    go[t, a, e] = min over levels b of  the cost of b until it is free again, in step u,  + go[u, b, e]

Staying takes one step, and moving the new level's least time. Level 0 gives the spells that start in t.
"""

from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.commitment.points import Branches
from app.planning.commitment.unit.arrays import Answers, Fleet, Scratch, Statuses
from app.planning.commitment.unit.choices import choose_statuses, next_spell
from app.planning.commitment.unit.commitment import add_copy, begin, cost_branch, least_cost
from app.planning.commitment.unit.levels import Levels, price_levels, write_levels
from app.planning.compiling import inlined, kernel


class SpellTables(NamedTuple):
    net: Floats
    held: Floats
    """By point and level: the net cost of arriving then and staying for the least time."""
    go: Floats
    chosen: Ints

    @classmethod
    def empty(cls, levels: Levels) -> "SpellTables":
        _, points, size = levels.cost.shape
        ends = levels.release.shape[1] + 1
        net, held = np.zeros((2, points, size))
        return cls(net, held, np.zeros((ends, size, ends)), np.zeros(points, dtype=np.int64))


@kernel
def solve_by_spells(
    fleet: Fleet,
    levels: Levels,
    branches: Branches,
    work: Scratch,
    tables: SpellTables,
    units: Ints,
    prices: Floats,
    statuses: Statuses,
    bias: Floats,
    level_bias: Floats,
    answers: Answers,
) -> None:
    """Every branch must span the horizon. Copies share on and off, and each has levels of its own."""
    steps = branches.length[0]
    for unit in units:
        begin(fleet, branches, work, unit, prices, statuses[unit], bias[unit])
        price_levels(levels, work, unit, statuses[unit], level_bias, tables.net)
        for branch in range(len(branches.length)):
            for copy in range(branches.copies):
                first = branches.first_point[branch] + copy * steps
                _cost_spells(levels, tables, unit, first, (work.copy_spells if copy else work.spells).near)
                add_copy(fleet, work, copy, first, steps, steps)
            cost_branch(fleet, work, branches, unit, branch, steps)
        answers.value[unit] = least_cost(fleet, work, unit)
        tables.chosen.fill(0)
        for branch in range(len(branches.length) if answers.value[unit] < np.inf else 0):
            choose_statuses(fleet, work, branches, unit, branch)
            first = branches.first_point[branch]
            start, end = next_spell(work, first, 0, steps)
            while start < end:
                for copy in range(branches.copies):
                    _trace(levels, tables, unit, first + copy * steps, start, end)
                start, end = next_spell(work, first, end, steps)
        write_levels(levels, unit, tables.chosen, tables.net, answers)


@inlined
def _cost_spells(levels: Levels, tables: SpellTables, unit: int, first: int, spell: Floats) -> None:
    steps = levels.release.shape[1]
    for step in range(steps):
        for level in range(1, levels.counts[unit] + 1):
            cost = tables.net[first + step, level]
            for later in range(step + 1, levels.release[unit, step, level]):
                cost += (
                    tables.net[first + later, level] if levels.may_move[unit, later, level, level] else np.inf
                )
            tables.held[first + step, level] = cost
    _go_back(levels, tables, unit, first, 0, 1, steps)
    for last in range(steps):
        spell[steps, last] = tables.go[0, levels.was_at[unit], last + 1]
    for start in range(steps):
        for last in range(start, steps):
            spell[start, last - start] = tables.go[start, 0, last + 1]


@inlined
def _go_back(
    levels: Levels, tables: SpellTables, unit: int, first: int, start: int, low: int, high: int
) -> None:
    """Fills in `go` back to step `start`, for the ends from `low` to `high`."""
    go, size = tables.go, levels.counts[unit] + 1
    for end in range(low, high + 1):
        for at in range(1, size):
            may_end = end == levels.release.shape[1] or levels.may_move[unit, end, at, 0]
            go[end, at, end] = 0.0 if may_end else np.inf
    for step in range(high - 1, start - 1, -1):
        for at in range(size):
            unknown = go[step, at, max(low, step + 1) : high + 1]
            for end in range(len(unknown)):
                unknown[end] = np.inf
            for to in range(1, size):
                cost, free = _move(levels, tables, unit, first, step, at, to)
                if cost < np.inf and free <= high:
                    ends = slice(max(low, free), high + 1)
                    now, then = go[step, at, ends], go[free, to, ends]
                    for end in range(len(now)):
                        now[end] = min(now[end], cost + then[end])


@inlined
def _move(
    levels: Levels, tables: SpellTables, unit: int, first: int, step: int, at: int, to: int
) -> tuple[float, int]:
    """Its net cost, and the step in which the unit is free again."""
    if not levels.may_move[unit, step, at, to]:
        return np.inf, step + 1
    if at == to:
        return tables.net[first + step, to], step + 1
    return tables.held[first + step, to], levels.release[unit, step, to]


@inlined
def _trace(levels: Levels, tables: SpellTables, unit: int, first: int, start: int, end: int) -> None:
    _go_back(levels, tables, unit, first, start, end, end)
    step, at = start, 0 if start else levels.was_at[unit]
    while step < end:
        least, best, until = np.inf, at, end
        for to in range(1, levels.counts[unit] + 1):
            cost, free = _move(levels, tables, unit, first, step, at, to)
            if free <= end and cost + tables.go[free, to, end] < least:
                least, best, until = cost + tables.go[free, to, end], to, free
        for each in range(step, until):
            tables.chosen[first + each] = best
        step, at = until, best
