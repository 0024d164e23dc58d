"""Concave piecewise-linear functions of storage, changed in place.

A function with `size` pieces has the rising levels `x[0] .. x[size]`, and between them the falling water
values `slope[0] .. slope[size - 1]`. Beyond its ends no plan exists.
"""

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.compiling import inlined, routine


@inlined
def slack(level: float) -> float:
    """By how much a hard rule of this size may be missed through rounding."""
    return 1e-7 + 1e-9 * abs(level)


@routine
def impose(x: Floats, slope: Floats, size: int, level: float, cost: float) -> tuple[int, float]:
    """Charges `cost` for each MWh under the level, or, if it is negative, `-cost` for each MWh over it.

    An infinite cost cuts that side off. Returns the new size, which is -1 if nothing is left, and the water
    value that the function had at the level: the rule binds for the water values beyond that one.
    """
    if cost > 0 and level > x[0]:
        return _impose_floor(x, slope, size, level, cost)
    if cost < 0 and level < x[size]:
        return _impose_ceiling(x, slope, size, level, cost)
    return size, np.inf if cost > 0 else -np.inf


@inlined
def _impose_floor(x: Floats, slope: Floats, size: int, level: float, cost: float) -> tuple[int, float]:
    beyond = level - x[size]
    size, at = _split(x, slope, size, level)
    before = slope[at - 1] if at else np.inf
    if cost < np.inf:
        for piece in range(at):
            slope[piece] += cost
        return size, -np.inf if beyond >= 0 else before
    for piece in range(at, size):
        x[piece - at], slope[piece - at] = x[piece], slope[piece]
    x[size - at] = x[size]
    return -1 if beyond > slack(level) else size - at, before


@inlined
def _impose_ceiling(x: Floats, slope: Floats, size: int, level: float, cost: float) -> tuple[int, float]:
    beyond = x[0] - level
    size, at = _split(x, slope, size, level)
    before = slope[at] if at < size else -np.inf
    if cost > -np.inf:
        for piece in range(at, size):
            slope[piece] += cost
        return size, np.inf if beyond >= 0 else before
    return -1 if beyond > slack(level) else at, before


@routine
def _split(x: Floats, slope: Floats, size: int, level: float) -> tuple[int, int]:
    """Makes the level a corner, unless it is beyond an end. Returns the new size and the nearest corner."""
    at = first_at_least(x, size, level)
    if at == 0 or x[at] <= level:
        return size, at
    for piece in range(size, at - 1, -1):
        x[piece + 1], slope[piece] = x[piece], slope[piece - 1]
    x[at] = level
    return size + 1, at


@inlined
def first_at_least(x: Floats, size: int, level: float) -> int:
    """The first corner at or above the level, or else the last."""
    low, high = 0, size
    while low < high:
        middle = (low + high) // 2
        if x[middle] < level:
            low = middle + 1
        else:
            high = middle
    return low


@routine
def merge(x: Floats, slope: Floats, size: int, value: Floats, width: Floats, start: Floats) -> int:
    """Adds outlets, in falling order of value, each taking up to its width:

        new(x) = max over 0 <= release <= width of  value @ release + old(x - sum of release)

    Writes the level above which each is used. Between equal values, water is kept.
    """
    total = 0.0
    for outlet in range(len(value)):
        start[outlet] = total
        total += width[outlet]
    piece = size - 1
    for outlet in range(len(value) - 1, -1, -1):
        shift = start[outlet] + width[outlet]
        while piece >= 0 and slope[piece] < value[outlet]:
            x[piece + outlet + 2], slope[piece + outlet + 1] = x[piece + 1] + shift, slope[piece]
            piece -= 1
        start[outlet] += x[piece + 1]
        x[piece + outlet + 2], slope[piece + outlet + 1] = x[piece + 1] + shift, value[outlet]
    return size + len(value)


@routine
def shift_back(x: Floats, slope: Floats, size: int, gain: float) -> int:
    """new(x) = old(x + gain), with pieces of equal value joined."""
    x[0] -= gain
    kept = 0
    for piece in range(size):
        if kept == 0 or slope[piece] != slope[kept - 1]:
            slope[kept] = slope[piece]
            kept += 1
        x[kept] = x[piece + 1] - gain
    return kept


@inlined
def insert_outlet(value: Floats, width: Floats, use: Ints, first: int, end: int) -> None:
    """Moves the entry at `end` to its place among those from `first`, which are in falling order of value."""
    while end > first and value[end - 1] < value[end]:
        value[end - 1], value[end] = value[end], value[end - 1]
        width[end - 1], width[end] = width[end], width[end - 1]
        use[end - 1], use[end] = use[end], use[end - 1]
        end -= 1
