"""The dynamic program for one store beside a merit order (Guigues, section 6).

A MWh released is worth the offer that it displaces, so the worth of storage is concave and piecewise linear:

    W[t](x) = max over releases of  worth of the releases + U[t](x + inflow - releases)
    U[t](x) = W[t + 1](x) - the cost of the limits that x misses at the end of step t

Going back a step merges the displaced offers into the function in order of value. While the offers' costs
stay the same it has at most a piece for each, so the work is linear in steps and plants. Going forward, each
outlet is used above the level at which it was merged, and the water value changes only where a limit binds.
"""

import numpy as np

from app.model.arrays import Floats
from app.planning.compiling import kernel, routine
from app.planning.reservoir.arrays import Clock, Limits, Outlets, Run
from app.planning.reservoir.concave import first_at_least, impose, merge, shift_back, slack


@kernel
def go_back(
    x: Floats, slope: Floats, size: int, limits: Limits, path: int, outlets: Outlets, step: int, run: Run
) -> int:
    """Turns W[step + 1] into W[step], and returns its size: -1 if no storage has a plan."""
    for limit in range(limits.first[step + 1] - 1, limits.first[step] - 1, -1):
        level, cost = limits.level[path, limit], limits.cost[path, limit]
        size, run.multiplier[path, limit] = impose(x, slope, size, level, cost)
        if size < 0:
            return -1
    first, end = outlets.first[step], outlets.first[step + 1]
    size = merge(x, slope, size, outlets.value[first:end], outlets.width[first:end], outlets.start[first:end])
    return shift_back(x, slope, size, outlets.gain[step])


@kernel
def optimise(
    x: Floats,
    slope: Floats,
    initial: float,
    final_value: float,
    limits: Limits,
    clock: Clock,
    path: int,
    outlets: Outlets,
    run: Run,
) -> bool:
    """Completes the path's row of the run, given its outlets. False if there is no plan."""
    size, x[0], x[1], slope[0] = 1, -np.inf, np.inf, final_value
    for step in range(len(outlets.gain) - 1, -1, -1):
        size = go_back(x, slope, size, limits, path, outlets, step, run)
        if size < 0:
            return False
    if not x[0] - slack(initial) <= initial <= x[size] + slack(initial):
        return False
    _release(initial, clock, path, outlets, run)
    _value_limits(slope[max(first_at_least(x, size, initial) - 1, 0)] if size else 0.0, limits, path, run)
    return True


@routine
def _release(level: float, clock: Clock, path: int, outlets: Outlets, run: Run) -> None:
    for step in range(len(outlets.gain)):
        level += outlets.gain[step]
        at_hand = level
        for outlet in range(outlets.first[step], outlets.first[step + 1]):
            amount, use = min(at_hand - outlets.start[outlet], outlets.width[outlet]), outlets.use[outlet]
            if amount <= 0:
                break
            level -= amount
            run.release[path, use] += amount / clock.hours[use % len(clock.hours)]
        run.storage[path, step] = level


@routine
def _value_limits(water_value: float, limits: Limits, path: int, run: Run) -> None:
    """Each limit takes the part of the water value beyond the one that `go_back` left in its multiplier."""
    for limit in range(limits.level.shape[1]):
        cost, beyond = limits.cost[path, limit], water_value - run.multiplier[path, limit]
        run.multiplier[path, limit] = min(max(beyond, min(cost, 0.0)), max(cost, 0.0))
        water_value -= run.multiplier[path, limit]
