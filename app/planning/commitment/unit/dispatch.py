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
)
from app.planning.commitment.unit.convex import (
    FIRST_SAVED,
    LAST,
    NOW,
    advance,
    copy,
    lowest,
    same_shape,
    set_flat,
)
from app.planning.compiling import inlined, routine

_ANY_OUTPUT = 1e7


@routine
def cost_spells(
    fleet: Fleet, work: Scratch, unit: int, first: int, length: int, is_root: bool, spell: Floats
) -> None:
    """`spell[h, k]`: on from step h, and off after step k or, for the branch's last, whatever comes.

    Ramps soon forget when a spell began. Once its function has the shape that a later start had at the same
    step, the rest of its row is that start's row plus a constant.
    """
    for step in range(length):
        work.owner[step] = -1
    for number in range(length + 1):
        start = length - 1 - number if number < length else length
        for step in range(start % length, length):
            spell[start, step] = np.inf
        if start == length:
            may_begin = not is_root or fleet.was_on[unit] == ON
        else:
            may_begin = (
                work.status[first + start - 1] != ON if start else not is_root or fleet.was_on[unit] == OFF
            )
        if may_begin:
            _cost_spell(fleet, work, unit, first, length, is_root, start, spell)


@inlined
def _cost_spell(
    fleet: Fleet, work: Scratch, unit: int, first: int, length: int, is_root: bool, start: int, spell: Floats
) -> None:
    _enter(fleet, work, unit, start < length, is_root)
    for step in range(start % length, length):
        point = first + step
        if work.status[point] == OFF:
            return
        ceiling = _ceiling(fleet, unit, point, step == start)
        may_end = step + 1 == length or work.status[point + 1] != ON
        ends_lower = step + 1 < length and _stop_limit(fleet, unit, point) < ceiling
        if may_end and ends_lower:
            _advance_to_stop(fleet, work, unit, point, LAST, ceiling)
            spell[start, step] = lowest(work, LAST)[0]
        advance(fleet, work, unit, point, NOW, NOW, ceiling, ceiling)
        if work.size[NOW] < 0:
            return
        if may_end and not ends_lower:
            spell[start, step] = lowest(work, NOW)[0]
        later, saved = work.owner[step], FIRST_SAVED + step
        if later >= 0 and same_shape(work, NOW, saved):
            difference = work.first_value[NOW] - work.first_value[saved]
            for rest in range(step + 1, length):
                spell[start, rest] = spell[later, rest] + difference
            return
        work.owner[step] = start
        copy(work, NOW, saved)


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
