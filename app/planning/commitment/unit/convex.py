"""The least cost so far as a convex piecewise-linear function of output, carried from step to step.

With ceiling c, ramps up and down, and the prices of energy and reserve:

    G(before) = F[t-1](before) - reserve price * min(c, before + up)
    F[t](q)   = cost(q) + (reserve price - energy price) * q + min of G over q - up <= before <= q + down

Reserve is min(c, before + up) - q, so its value parts into a term in each step's output.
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

NOW, RAMPED, LAST = range(3)
TOLERANCE = 1e-9


@inlined
def set_flat(work: Scratch, function: int, low: float, high: float) -> None:
    work.now.size[function], work.now.first_value[function] = high > low, 0.0
    work.now.x[function, 0], work.now.x[function, 1], work.now.slope[function, 0] = low, high, 0.0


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
    x, slope, new_x, new_slope = (
        work.now.x[source],
        work.now.slope[source],
        work.now.x[RAMPED],
        work.now.slope[RAMPED],
    )
    bend, at = ceiling - up, x[0]
    work.now.first_value[RAMPED] = work.now.first_value[source] - reserve_price * min(ceiling, at + up)
    new_x[0], size, piece, best = at - down, 0, 0, np.inf
    while piece < work.now.size[source]:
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
    work.now.size[RAMPED] = size
    return best


@inlined
def _add_cost(fleet: Fleet, work: Scratch, unit: int, point: int, target: int, limit: float) -> None:
    x, slope, pieces = work.now.x[RAMPED], work.now.slope[RAMPED], work.now.size[RAMPED]
    at, high = max(x[0], 0.0), min(x[pieces], limit)
    if at > high + TOLERANCE:
        work.now.size[target] = -1
        return
    value, piece = work.now.first_value[RAMPED], 0
    while piece < pieces - 1 and x[piece + 1] <= at:
        value += slope[piece] * (x[piece + 1] - x[piece])
        piece += 1
    value += slope[piece] * (at - x[piece])

    data, weight, kink = fleet.data[unit, point], fleet.weight[point], fleet.first_kink[unit]
    minimum, net = data[MINIMUM], data[UNIT_COST] - work.energy_price[point]
    while fleet.kink[kink] - minimum <= at:
        kink += 1
    value += weight * (fleet.intercept[kink] + fleet.slope[kink] * (minimum + at)) + data[FIXED_COST]
    work.now.first_value[target] = (
        value + work.bias[point] + net * (minimum + at) + work.reserve_price[point] * at
    )

    net += work.reserve_price[point]
    work.now.x[target, 0], size = at, 0
    while at < high - TOLERANCE:
        end = min(x[piece + 1], fleet.kink[kink] - minimum, high)
        if end > at + TOLERANCE:
            work.now.slope[target, size], work.now.x[target, size + 1] = (
                slope[piece] + weight * fleet.slope[kink] + net,
                end,
            )
            size, at = size + 1, end
        piece += x[piece + 1] <= end
        kink += fleet.kink[kink] - minimum <= end
    work.now.size[target] = size


@inlined
def lowest(work: Scratch, function: int) -> tuple[float, float]:
    """The least value, and the output that has it."""
    if work.now.size[function] < 0:
        return np.inf, 0.0
    x, slope, value, piece = work.now.x[function], work.now.slope[function], work.now.first_value[function], 0
    while piece < work.now.size[function] and slope[piece] < 0:
        value += slope[piece] * (x[piece + 1] - x[piece])
        piece += 1
    return value, x[piece]


@inlined
def save_steady(work: Scratch, step: int) -> None:
    """One with more pieces than there is room for matches no other."""
    now, steady = work.now, work.steady
    size = now.size[NOW] if now.size[NOW] < steady.x.shape[1] else -1
    steady.size[step], steady.first_value[step] = size, now.first_value[NOW]
    for each in range(size + 1):
        steady.x[step, each], steady.slope[step, each] = now.x[NOW, each], now.slope[NOW, each]


@inlined
def is_steady(work: Scratch, step: int) -> bool:
    """Whether it differs from the steady function by a constant. The same steps give the same bits."""
    now, steady = work.now, work.steady
    if now.size[NOW] != steady.size[step] or now.x[NOW, 0] != steady.x[step, 0]:
        return False
    for piece in range(now.size[NOW]):
        if (
            now.x[NOW, piece + 1] != steady.x[step, piece + 1]
            or now.slope[NOW, piece] != steady.slope[step, piece]
        ):
            return False
    return True
