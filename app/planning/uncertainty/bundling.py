"""Builds a tree of given widths from a fan, by forward or backward construction (Heitsch and Römisch).

The answer names, for each path and stage, its *leader*: the path whose values it takes there.
"""

import heapq
from collections.abc import Iterator, Sequence
from itertools import groupby, islice

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.uncertainty.reduction import Poll, backward_reduction, forward_selection, nearest


def backward_tree(points: Floats, ends: Ints, weights: Floats, widths: Sequence[int], poll: Poll) -> Ints:
    """From the last stage to the first, reduces the scenarios left, judged on the stages up to that one.

    `points` has a row per path, in which stage t has the columns `ends[t]:ends[t + 1]`.
    """
    leaders, leader = np.empty((len(points), len(widths)), dtype=np.int64), np.arange(len(points))
    for first, end, width in reversed(list(_runs(widths))):
        left, place = np.unique(leader, return_inverse=True)
        if len(left) > width:
            past = points[left, : ends[end]]
            kept = backward_reduction(past, np.bincount(place, weights).astype(float), width, poll)
            leader = left[nearest(past, kept, poll)][place]
        leaders[:, first:end] = leader[:, np.newaxis]
    return leaders


def forward_tree(points: Floats, ends: Ints, weights: Floats, widths: Sequence[int], poll: Poll) -> Ints:
    """From the first stage to the last, splits the bundles of paths, judged up to the next split.

    Each bundle selects one path, and further ones go to whichever bundle they save most in.
    """
    leaders, bundles = np.empty((len(points), len(widths)), dtype=np.int64), [np.arange(len(points))]
    for first, end, width in _runs(widths):
        poll()
        seen = points[:, ends[first] : ends[end]]
        offers = [_offers(number, seen[paths], weights[paths], poll) for number, paths in enumerate(bundles)]
        chosen: list[list[int]] = [[] for _ in bundles]
        for _, number, point in islice(heapq.merge(*offers), width):
            chosen[number].append(point)
        parents, bundles = bundles, []
        for paths, kept in zip(parents, chosen, strict=True):
            leader = nearest(seen[paths], np.array(kept), poll)
            leaders[paths, first:end] = paths[leader][:, np.newaxis]
            bundles += [paths[leader == point] for point in kept]
    return leaders


def _offers(number: int, points: Floats, weights: Floats, poll: Poll) -> Iterator[tuple[float, int, int]]:
    return ((-saving, number, point) for saving, point in forward_selection(points, weights, poll))


def _runs(widths: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """The first stage, the end and the width of each run of stages without branching."""
    first = 0
    for width, run in groupby(widths):
        yield first, (first := first + len(list(run))), width
