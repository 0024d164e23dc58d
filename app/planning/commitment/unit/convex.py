"""The least cost so far as a convex piecewise-linear function of output, carried from step to step.

With ceiling c, ramps up and down, and the prices of energy and reserve:

    G(before) = F[t-1](before) - reserve price * min(c, before + up)
    F[t](q)   = cost(q) + (reserve price - energy price) * q + min of G over q - up <= before <= q + down

Reserve is min(c, before + up) - q, so its value parts into a term in each step's output. Function f has the
points `x[f, :size[f] + 1]`; a size of -1 means that no output is possible.
"""

import numpy as np

from app.planning.commitment.unit.arrays import (
    FIXED_COST,
    MINIMUM,
    RAMP_DOWN,
    RAMP_UP,
    UNIT_COST,
    Fleet,
    Scratch,
)
from app.planning.compiling import inlined, routine

NOW, RAMPED, LAST, FIRST_SAVED = range(4)
TOLERANCE = 1e-9


@inlined
def set_flat(work: Scratch, function: int, low: float, high: float) -> None:
    work.size[function], work.first_value[function] = high > low, 0.0
    work.x[function, 0], work.x[function, 1], work.slope[function, 0] = low, high, 0.0


@routine
def advance(
    fleet: Fleet, work: Scratch, unit: int, point: int, source: int, target: int, ceiling: float, limit: float
) -> float:
    """One step, in which output plus reserve is at most `ceiling` and output at most `limit`.

    Returns where G is least: the best output for the step before, were the ramps no object.
    """
    data = fleet.data[unit, point]
    best = _ramp(work, source, data[RAMP_UP], data[RAMP_DOWN], ceiling, work.reserve_price[point])
    _add_cost(fleet, work, unit, point, target, min(ceiling, limit))
    return best


@inlined
def _ramp(work: Scratch, source: int, up: float, down: float, ceiling: float, reserve_price: float) -> float:
    """The falling pieces of G move left by `down` and the rising ones right by `up`, leaving a flat."""
    x, slope, new_x, new_slope = work.x[source], work.slope[source], work.x[RAMPED], work.slope[RAMPED]
    bend, at = ceiling - up, x[0]
    work.first_value[RAMPED] = work.first_value[source] - reserve_price * min(ceiling, at + up)
    new_x[0], size, piece, best = at - down, 0, 0, np.inf
    while piece < work.size[source]:
        end, rate = x[piece + 1], slope[piece]
        if reserve_price > 0 and at < bend:
            end, rate = min(end, bend), rate - reserve_price
        if rate >= 0 and best == np.inf:
            best, new_slope[size], new_x[size + 1] = at, 0.0, at + up
            size += 1
        new_slope[size], new_x[size + 1] = rate, end + (up if rate >= 0 or best < np.inf else -down)
        size, piece, at = size + 1, piece + (end == x[piece + 1]), end
    if best == np.inf:
        best, new_slope[size], new_x[size + 1] = at, 0.0, at + up
        size += 1
    work.size[RAMPED] = size
    return best


@inlined
def _add_cost(fleet: Fleet, work: Scratch, unit: int, point: int, target: int, limit: float) -> None:
    x, slope, pieces = work.x[RAMPED], work.slope[RAMPED], work.size[RAMPED]
    at, high = max(x[0], 0.0), min(x[pieces], limit)
    if at > high + TOLERANCE:
        work.size[target] = -1
        return
    value, piece = work.first_value[RAMPED], 0
    while piece < pieces - 1 and x[piece + 1] <= at:
        value += slope[piece] * (x[piece + 1] - x[piece])
        piece += 1
    value += slope[piece] * (at - x[piece])

    data, weight, kink = fleet.data[unit, point], fleet.weight[point], fleet.first_kink[unit]
    minimum, net = data[MINIMUM], data[UNIT_COST] - work.energy_price[point]
    while fleet.kink[kink] - minimum <= at:
        kink += 1
    value += weight * (fleet.intercept[kink] + fleet.slope[kink] * (minimum + at)) + data[FIXED_COST]
    work.first_value[target] = (
        value + work.bias[point] + net * (minimum + at) + work.reserve_price[point] * at
    )

    net += work.reserve_price[point]
    work.x[target, 0], size = at, 0
    while at < high - TOLERANCE:
        end = min(x[piece + 1], fleet.kink[kink] - minimum, high)
        if end > at + TOLERANCE:
            work.slope[target, size], work.x[target, size + 1] = (
                slope[piece] + weight * fleet.slope[kink] + net,
                end,
            )
            size, at = size + 1, end
        piece += x[piece + 1] <= end
        kink += fleet.kink[kink] - minimum <= end
    work.size[target] = size


@inlined
def lowest(work: Scratch, function: int) -> tuple[float, float]:
    """The least value, and the output that has it."""
    if work.size[function] < 0:
        return np.inf, 0.0
    x, slope, value, piece = work.x[function], work.slope[function], work.first_value[function], 0
    while piece < work.size[function] and slope[piece] < 0:
        value += slope[piece] * (x[piece + 1] - x[piece])
        piece += 1
    return value, x[piece]


@inlined
def copy(work: Scratch, source: int, target: int) -> None:
    work.size[target], work.first_value[target] = work.size[source], work.first_value[source]
    for each in range(work.size[source] + 1):
        work.x[target, each], work.slope[target, each] = work.x[source, each], work.slope[source, each]


@inlined
def same_shape(work: Scratch, one: int, other: int) -> bool:
    """Whether two functions differ by a constant. Those made by the same steps are equal to the last bit."""
    if work.size[one] != work.size[other] or work.x[one, 0] != work.x[other, 0]:
        return False
    for piece in range(work.size[one]):
        if (
            work.x[one, piece + 1] != work.x[other, piece + 1]
            or work.slope[one, piece] != work.slope[other, piece]
        ):
            return False
    return True
