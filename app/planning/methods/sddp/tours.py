"""The order in which to solve a stage's outcomes: like after like, since that takes few pivots."""

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.compiling import inlined, kernel

_LONGEST_LEG = 256  # since planning grows with the square of the stops


def tour_of(shifts: Floats, node: Ints) -> Ints:
    """Given a row of shifts for each outcome. Those of one node come together, and opposite shifts offset."""
    total = shifts.sum(axis=1)
    spread = 1 + 2 * np.ptp(shifts, axis=0).sum()
    points, tour = np.column_stack([shifts, total, 4 * spread * node]), np.lexsort((total, node))
    for first in range(0, len(tour), _LONGEST_LEG):
        leg = tour[first : first + _LONGEST_LEG]
        order = np.arange(len(leg) + 1)
        _plan(points[leg], np.zeros((len(order), len(order))), order)
        leg[:] = leg[order[:-1]]
    return tour


@kernel
def _plan(points: Floats, distance: Floats, order: Ints) -> None:
    """Goes each time to the nearest point, and then shortens the way. A last stop, near to all, closes it."""
    stops = len(points)
    for one in range(stops):
        for other in range(one):
            length = 0.0
            for axis in range(points.shape[1]):
                length += abs(points[one, axis] - points[other, axis])
            distance[one, other] = distance[other, one] = length
    for stop in range(1, stops):
        nearest, from_here = stop, distance[order[stop - 1]]
        for other in range(stop, stops):
            if from_here[order[other]] < from_here[order[nearest]]:
                nearest = other
        order[stop], order[nearest] = order[nearest], order[stop]
    while _shorten(distance, order):
        pass


@inlined
def _shorten(distance: Floats, order: Ints) -> bool:
    """2-opt: reverses each stretch whose ends then join their neighbours more closely."""
    shorter = False
    for first in range(len(order) - 1):
        for last in range(first + 1, len(order) - 1):
            before, after = order[first - 1], order[last + 1]
            now = distance[before, order[first]] + distance[order[last], after]
            if distance[before, order[last]] + distance[order[first], after] < (1 - 1e-9) * now:
                for each in range((last - first + 1) // 2):
                    order[first + each], order[last - each] = order[last - each], order[first + each]
                shorter = True
    return shorter
