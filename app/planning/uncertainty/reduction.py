"""Chooses a few weighted points to stand for many, keeping the transport distance small.

Moving a point costs its weight times the squared distance, and the best place to move it is the nearest point
kept. Both heuristics are Heitsch and Römisch's: fast forward selection and simultaneous backward reduction.
Coordinates are whole numbers, so that distances are exact in whatever order a library adds them.
"""

import heapq
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from app.model.arrays import Floats, Ints

Poll = Callable[[], None]
"""Raises if the work should stop."""

_ROWS_AT_ONCE = 256


def whole_numbers(points: Floats) -> Floats:
    """Scaled so that the longest has a length of 2 ** 24, and its square is well within a float's 53 bits."""
    longest = np.sqrt(np.einsum("pc,pc->p", points, points).max())
    return np.asarray(np.rint(points * (2.0**24 / longest)) if longest else points)


def squared_distances(points: Floats, others: Floats, poll: Poll) -> NDArray[np.float32]:
    """Stored in single precision, since there may be a hundred million."""
    lengths, table = (others**2).sum(axis=1), np.empty((len(points), len(others)), dtype=np.float32)
    for first in range(0, len(points), _ROWS_AT_ONCE):
        poll()
        rows = points[first : first + _ROWS_AT_ONCE]
        block = (-2 * rows) @ others.T
        block += lengths
        block += (rows**2).sum(axis=1)[:, np.newaxis]
        table[first : first + len(rows)] = block
    return table


def nearest(points: Floats, kept: Ints, poll: Poll) -> Ints:
    """For each point, the nearest of those kept."""
    if len(kept) == 1:
        return np.full(len(points), kept[0])
    return np.asarray(kept[squared_distances(points, points[kept], poll).argmin(axis=1)])


def central(points: Floats, weights: Floats) -> int:
    """The best single point, which under squared distances is the one nearest to the mean."""
    mean = np.einsum("p,pc->c", weights, points) / weights.sum()
    return int(((points - mean) ** 2).sum(axis=1).argmin())


def forward_selection(points: Floats, weights: Floats, poll: Poll) -> Iterator[tuple[float, int]]:
    """The points in the order of selection, each with what it saves, for as long as one saves anything.

    Savings only shrink as points are added, so a stale one is a bound and most need no second look.
    """
    yield np.inf, (first := central(points, weights))
    table = squared_distances(points, points, poll)
    cost = table[first].copy()

    def saving(point: int) -> float:
        return float(np.einsum("p,p->", np.maximum(cost - table[point], 0), weights))

    queue = [(-saving(point), point) for point in range(len(points))]
    heapq.heapify(queue)
    while queue:
        point = heapq.heappop(queue)[1]
        saved = saving(point)
        if saved and queue and (-saved, point) > queue[0]:
            heapq.heappush(queue, (-saved, point))
        elif saved:
            poll()
            yield saved, point
            np.minimum(cost, table[point], out=cost)


def backward_reduction(points: Floats, weights: Floats, count: int, poll: Poll) -> Ints:
    """Deletes, one at a time, the point whose loss adds least to the cost of all deleted so far.

    That is what the points nearest to it pay to go to their second nearest. Returns the points left.
    """
    size = len(points)
    if count >= size:
        return np.arange(size)
    table, gone = squared_distances(points, points, poll), np.zeros(size, dtype=np.float32)
    best, second, extra = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size)

    def look_again(rows: Ints) -> None:
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            some = rows[first : first + _ROWS_AT_ONCE]
            costs, each = table[some], np.arange(len(some))
            costs += gone
            best[some] = closest = costs.argmin(axis=1)
            least, costs[each, closest] = costs[each, closest], np.inf
            second[some] = runner_up = costs.argmin(axis=1)
            extra[some] = weights[some] * (costs[each, runner_up] - least)

    stale = np.arange(size)
    for _ in range(size - count):
        poll()
        look_again(stale)
        point = (np.bincount(best, extra, size) + gone).argmin()
        gone[point] = np.inf
        stale = np.flatnonzero((best == point) | (second == point))
    return np.flatnonzero(gone == 0)
