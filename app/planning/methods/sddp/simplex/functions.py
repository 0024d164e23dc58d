"""Merges columns into piecewise-linear functions, and parts their values again."""

import numpy as np

from app.model.arrays import Floats
from app.planning.compiling import inlined, kernel, routine
from app.planning.methods.sddp.simplex.arrays import Functions, Members


@kernel
def merge_members(members: Members, cost: Floats, functions: Functions) -> None:
    """Members come cheapest first. At member k's piece, those before it are full and those after it empty:

    argument = sum(high[:k]) + share[k] + sum(low[k + 1:])

    A function that has no lowest value is marked by -1 as its last point.
    """
    for function in range(len(functions.first)):
        _merge(members, cost, functions, function)


@routine
def _merge(members: Members, cost: Floats, functions: Functions, function: int) -> None:
    first, end = members.first[function], members.first[function + 1]
    empty = 0.0
    for member in range(end - 1, first - 1, -1):
        members.offset[member] = empty
        empty += members.low[member]
    # The finite parts of the argument and of its cost, as the members fill one by one.
    argument = spent = 0.0
    for member in range(first, end):
        argument += _finite(members.low[member])
        spent += cost[member] * _finite(members.low[member])

    point = functions.first[function]
    functions.point[point], functions.slope[point] = empty, -np.inf
    full = 0.0
    for member in range(first, end):
        members.offset[member] += full
        low, high, offset = members.low[member], members.high[member], members.offset[member]
        if low < high and np.isfinite(offset):
            intercept = spent - cost[member] * argument
            if low == -np.inf and high == np.inf:  # a free variable needs a point to rest at
                point = _add_piece(functions, point, offset, cost[member], intercept)
            point = _add_piece(functions, point, offset + high, cost[member], intercept)
        full += high
        argument += _finite(high) - _finite(low)
        spent += cost[member] * (_finite(high) - _finite(low))
    if point == functions.first[function]:
        point = _add_piece(functions, point, empty, 0.0, spent)
    functions.last[function], functions.slope[point + 1] = point, np.inf
    if _is_unbounded(members, first, end):
        functions.last[function] = -1


@inlined
def _is_unbounded(members: Members, first: int, end: int) -> bool:
    """Whether a cheaper member could rise without limit while a dearer one fell."""
    may_rise = False
    for member in range(first, end):
        if may_rise and members.low[member] == -np.inf:
            return True
        may_rise |= members.high[member] == np.inf
    return False


@inlined
def _add_piece(functions: Functions, point: int, end: float, slope: float, intercept: float) -> int:
    point += 1
    functions.point[point] = max(end, functions.point[point - 1])
    functions.slope[point], functions.intercept[point] = slope, intercept
    return point


@inlined
def _finite(bound: float) -> float:
    return bound if np.isfinite(bound) else 0.0


@inlined
def part(members: Members, function: int, argument: float, x: Floats) -> None:
    """Writes the columns that make up a function's argument into `x`."""
    for member in range(members.first[function], members.first[function + 1]):
        if members.column[member] >= 0:
            share = min(max(argument - members.offset[member], members.low[member]), members.high[member])
            x[members.column[member]] = share / members.factor[member]
