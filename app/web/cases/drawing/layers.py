"""Sugiyama's layout of a directed graph without cycles: layers, an order within each, then positions."""

from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import accumulate, combinations, pairwise
from statistics import fmean

Edge = tuple[int, int]
SWEEPS, SETTLINGS = 8, 30


@dataclass(frozen=True)
class Layout:
    layer: list[int]
    """By node. Those past the given ones are the bends of edges that cross a layer."""
    centre: list[float]
    """Across its layer. Nothing reaches below zero."""
    routes: list[list[int]]
    """By edge, the nodes that it passes, with both its ends."""


def lay_out(breadths: Sequence[float], edges: Sequence[Edge], gap: float) -> Layout:
    """Every edge leads to a later layer, and the nodes of a layer are at least `gap` apart."""
    layer, routes = _layers(len(breadths), edges), []
    for start, end in edges:
        crossed = range(layer[start] + 1, layer[end])
        routes.append([start, *range(len(layer), len(layer) + len(crossed)), end])
        layer += crossed
    before, after = _neighbours(len(layer), [hop for route in routes for hop in pairwise(route)])
    room = [*breadths, *[0.0] * (len(layer) - len(breadths))]
    return Layout(layer, _centres(_rows(layer, before, after), room, gap, before, after), routes)


def _neighbours(count: int, edges: Sequence[Edge]) -> tuple[list[list[int]], list[list[int]]]:
    before: list[list[int]] = [[] for _ in range(count)]
    after: list[list[int]] = [[] for _ in range(count)]
    for start, end in edges:
        after[start].append(end)
        before[end].append(start)
    return before, after


def _layers(count: int, edges: Sequence[Edge]) -> list[int]:
    """As early as possible; then each node moves on towards what it feeds, so a tributary starts late."""
    before, after = _neighbours(count, edges)
    order, layer = list(TopologicalSorter(dict(enumerate(before))).static_order()), [0] * count
    for node in order:
        layer[node] = max((layer[other] + 1 for other in before[node]), default=0)
    for node in reversed(order):
        if len(after[node]) >= len(before[node]):
            layer[node] = min((layer[other] - 1 for other in after[node]), default=layer[node])
    return layer


def _rows(layer: list[int], before: list[list[int]], after: list[list[int]]) -> list[list[int]]:
    """A walk upstream, which untangles any tree, and then sweeps that sort by the neighbours' mean place."""
    rows: list[list[int]] = [[] for _ in range(max(layer) + 1)]
    seen, waiting = set(), sorted(range(len(layer)), key=lambda node: (layer[node], -node))
    while waiting:
        if (node := waiting.pop()) not in seen:
            seen.add(node)
            rows[layer[node]].append(node)
            waiting += reversed(before[node])
    place = {node: index for row in rows for index, node in enumerate(row)}
    best, fewest = [list(row) for row in rows], _crossings(rows, place, after)
    for sweep in range(SWEEPS if fewest else 0):
        fixed, sequence = (after, rows[::-1]) if sweep % 2 else (before, rows)
        for row in sequence:
            movable = [node for node in row if fixed[node]]
            moved = iter(sorted(movable, key=lambda node: fmean(place[other] for other in fixed[node])))
            row[:] = [next(moved) if fixed[node] else node for node in row]
            place |= {node: index for index, node in enumerate(row)}
        if (crossings := _crossings(rows, place, after)) < fewest:
            best, fewest = [list(row) for row in rows], crossings
    return best


def _crossings(rows: list[list[int]], place: dict[int, int], after: list[list[int]]) -> int:
    hops = ([(place[node], place[other]) for node in row for other in after[node]] for row in rows)
    return sum((a - c) * (b - d) < 0 for between in hops for (a, b), (c, d) in combinations(between, 2))


def _centres(
    rows: list[list[int]], room: list[float], gap: float, before: list[list[int]], after: list[list[int]]
) -> list[float]:
    """Each row in turn moves as near as it can to its neighbours. The last passes straighten the chains."""
    centre = [0.0] * len(room)
    passes = [[a + b for a, b in zip(before, after, strict=True)]] * SETTLINGS + [after, before]
    for number, pulls in enumerate(passes):
        for row in rows if number % 2 else rows[::-1]:
            offsets = [0.0, *accumulate((room[a] + room[b]) / 2 + gap for a, b in pairwise(row))]
            wanted = [fmean(centre[other] for other in pulls[node] or [node]) for node in row]
            shifts = _rising([each - offset for each, offset in zip(wanted, offsets, strict=False)])
            for node, shift, offset in zip(row, shifts, offsets, strict=False):
                centre[node] = shift + offset
    edge = min(middle - breadth / 2 for middle, breadth in zip(centre, room, strict=True))
    return [middle - edge for middle in centre]


def _rising(values: list[float]) -> list[float]:
    """The nearest sequence that never falls, by pooling adjacent violators."""
    pools: list[list[float]] = []
    for value in values:
        pools.append([value])
        while len(pools) > 1 and fmean(pools[-2]) > fmean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    return [mean for pool in pools for mean in [fmean(pool)] * len(pool)]
