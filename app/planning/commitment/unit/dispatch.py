"""The cost of every spell on within a branch, and the outputs of a chosen one.

A spell is named by its first step; `length` names one that the branch is entered in. Across a branch point
the ramps and the shutdown level are left out, which can only lower the bound.
"""

import numpy as np

from app.model.arrays import Floats
from app.planning.commitment.unit.arrays import (
    CEILING,
    OFF,
    ON,
    RAMP_DOWN,
    RAMP_UP,
    START_CEILING,
    STOP_CEILING,
    Fleet,
    Scratch,
    Spells,
)
from app.planning.commitment.unit.convex import (
    LAST,
    NOW,
    advance,
    is_steady,
    lowest,
    save_steady,
    set_flat,
)
from app.planning.compiling import inlined, routine

_ANY_OUTPUT = 1e7


@routine
def cost_spells(
    fleet: Fleet, work: Scratch, unit: int, first: int, length: int, is_root: bool, reach: int, spells: Spells
) -> bool:
    """A spell is off after its last step or, for the branch's last, whatever comes.

    Ramps soon forget when a spell began. The steady spell is on wherever it can be. Once another's function
    has the same shape, the rest of its costs are the steady ones plus a constant. Returns whether all
    came to that within `reach`.
    """
    set_flat(work, NOW, 0.0, _ANY_OUTPUT)
    for step in range(length):
        spells.steady[step] = _stay(fleet, work, unit, first + step, False, step + 1 == length)
        spells.barred[step] = np.inf if work.now.size[NOW] < 0 else 0.0
        save_steady(work, step)
        if work.now.size[NOW] < 0:
            set_flat(work, NOW, 0.0, _ANY_OUTPUT)
    for start in range(length + 1):
        spells.head[start] = np.inf
        for age in range(min(reach, length - start % length)):
            spells.near[start, age] = np.inf
        if start == length:
            may_begin = not is_root or fleet.was_on[unit] == ON
        else:
            may_begin = (
                work.status[first + start - 1] != ON if start else not is_root or fleet.was_on[unit] == OFF
            )
        if may_begin:
            _enter(fleet, work, unit, start < length, is_root)
            if not _cost_spell(fleet, work, unit, first, length, start, reach, spells):
                return False
    return True


@inlined
def _cost_spell(
    fleet: Fleet, work: Scratch, unit: int, first: int, length: int, start: int, reach: int, spells: Spells
) -> bool:
    begins, near = start % length, spells.near[start]
    end = min(begins + reach, length)
    if start < length:
        work.now.first_value[NOW] = work.start_bias[first + start]
    for step in range(begins, end):
        near[step - begins] = _stay(fleet, work, unit, first + step, step == start, step + 1 == length)
        if work.now.size[NOW] < 0:
            return True
        if is_steady(work, step):
            difference = work.now.first_value[NOW] - work.steady.first_value[step]
            for rest in range(step + 1, end):
                difference += spells.barred[rest]
                near[rest - begins] = spells.steady[rest] + difference
            spells.head[start] = difference
            return True
    return end == length


@inlined
def _stay(fleet: Fleet, work: Scratch, unit: int, point: int, starts: bool, is_last: bool) -> float:
    """Stays on for one more step. Returns the cost of the spell, were it to end there."""
    if work.status[point] == OFF:
        work.now.size[NOW] = -1
        return np.inf
    ceiling, cost = _ceiling(fleet, unit, point, starts), np.inf
    may_end = is_last or work.status[point + 1] != ON
    ends_lower = not is_last and _stop_limit(fleet, unit, point) < ceiling
    if may_end and ends_lower:
        _advance_to_stop(fleet, work, unit, point, LAST, ceiling)
        cost = lowest(work, LAST)[0]
    advance(fleet, work, unit, point, NOW, NOW, ceiling, ceiling)
    return lowest(work, NOW)[0] if may_end and not ends_lower else cost


@routine
def dispatch_spell(
    fleet: Fleet,
    work: Scratch,
    unit: int,
    first: int,
    last: int,
    starts: bool,
    stops: bool,
    is_root: bool,
    above: Floats,
    reserve: Floats,
) -> None:
    """Writes the outputs above the minimum, and the reserves, of the points from `first` to `last`."""
    _enter(fleet, work, unit, starts, is_root)
    for point in range(first, last + 1):
        reserve[point] = _ceiling(fleet, unit, point, starts and point == first)
        if stops and point == last:
            best = _advance_to_stop(fleet, work, unit, point, NOW, reserve[point])
            reserve[point] = min(reserve[point], fleet.data[unit, point, STOP_CEILING])
        else:
            best = advance(fleet, work, unit, point, NOW, NOW, reserve[point], reserve[point])
        work.best_before[point - first] = best
    output = lowest(work, NOW)[1]
    for point in range(last, first - 1, -1):
        up, down = fleet.data[unit, point, RAMP_UP], fleet.data[unit, point, RAMP_DOWN]
        before = min(max(work.best_before[point - first], output - up), output + down)
        above[point], reserve[point] = output, max(min(reserve[point], before + up) - output, 0.0)
        output = before


@inlined
def _enter(fleet: Fleet, work: Scratch, unit: int, starts: bool, is_root: bool) -> None:
    if starts:
        set_flat(work, NOW, 0.0, 0.0)
    elif is_root:
        set_flat(work, NOW, fleet.was_above[unit], fleet.was_above[unit])
    else:
        set_flat(work, NOW, 0.0, _ANY_OUTPUT)


@inlined
def _ceiling(fleet: Fleet, unit: int, point: int, starts: bool) -> float:
    ceiling: float = fleet.data[unit, point, START_CEILING if starts else CEILING]
    return ceiling


@inlined
def _stop_limit(fleet: Fleet, unit: int, point: int) -> float:
    limit: float = min(fleet.data[unit, point, STOP_CEILING], fleet.data[unit, point + 1, RAMP_DOWN])
    return limit


@inlined
def _advance_to_stop(
    fleet: Fleet, work: Scratch, unit: int, point: int, target: int, ceiling: float
) -> float:
    ceiling = min(ceiling, fleet.data[unit, point, STOP_CEILING])
    return advance(fleet, work, unit, point, NOW, target, ceiling, _stop_limit(fleet, unit, point))
