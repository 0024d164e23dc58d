"""A demand set as arrays, whether it was given or is built from past errors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.model.demand_set import DemandSet, PastErrors

DEFAULT_COVERAGE = 0.9
NODES_A_SIDE = 4
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Band:
    errors: Floats
    """The least and the greatest, each by step."""

    def covers(self, days: Floats) -> Bools:
        return _within(days, self.errors)


@dataclass(frozen=True)
class Graph:
    errors: Floats
    weights: Ints
    """Both by node and step."""
    max_move: int
    budget: int

    @property
    def usable_budget(self) -> int:
        return min(self.budget, int(self.weights.max(axis=0).sum()))

    def least_weight(self) -> int:
        """Of any path, whatever the budget."""
        least, move = self.weights[:, 0], self.max_move
        for weights in self.weights.T[1:]:
            near = [least[max(0, node - move) : node + move + 1].min() for node in range(len(least))]
            least = weights + np.array(near)
        return int(least.min())

    def nearest(self, days: Floats) -> Ints:
        """By day and step. Of nodes equally near, the lightest."""
        distance = np.abs(days[:, np.newaxis] - self.errors)
        is_near = distance <= distance.min(axis=1, keepdims=True)
        nodes: Ints = np.where(is_near, self.weights, np.inf).argmin(axis=1)
        return nodes

    def moves_and_weights(self, days: Floats) -> tuple[Ints, Ints]:
        """The largest move and the total weight of each day, taken at its nearest nodes."""
        nodes = self.nearest(days)
        moves = np.abs(np.diff(nodes, axis=1)).max(axis=1, initial=0)
        return moves, np.take_along_axis(self.weights, nodes, axis=0).sum(axis=1)

    def covers(self, days: Floats) -> Bools:
        moves, weights = self.moves_and_weights(days)
        return _within(days, self.errors) & (moves <= self.max_move) & (weights <= self.budget)


@dataclass(frozen=True)
class Scenarios:
    errors: Floats
    """By scenario and step."""
    probability: Floats

    def covers(self, days: Floats) -> Bools:
        """No day repeats another, so this asks only that it stay between the scenarios."""
        return _within(days, self.errors)


Errors = Band | Graph | Scenarios


def errors_of(given: DemandSet, steps: int) -> Errors:
    """Needs a set whose lengths have been checked."""

    def table(rows: Sequence[float | Sequence[float]]) -> Floats:
        return np.array([np.broadcast_to(np.array(row, dtype=float), steps) for row in rows])

    if given.past_errors is not None:
        return _built(given.past_errors)
    if given.band is not None:
        return Band(table([given.band.low_mw, given.band.high_mw]))
    if (graph := given.graph) is not None:
        weights = table([node.weight for node in graph.nodes]).astype(np.int64)
        move = min(graph.max_move, len(graph.nodes) - 1)
        return Graph(table([node.error_mw for node in graph.nodes]), weights, move, graph.budget)
    scenarios = given.scenarios or []
    odds = np.array([each.probability or 1.0 for each in scenarios])
    return Scenarios(table([each.error_mw for each in scenarios]), odds / odds.sum())


def split(past: PastErrors) -> tuple[Floats, Floats]:
    """The days that build the set, and those held out."""
    days, kept = np.array(past.errors_mw, dtype=float), len(past.errors_mw) - past.held_out
    return days[:kept], days[kept:]


def _built(past: PastErrors) -> Errors:
    """A band or a graph reaches equally many standard deviations from the mean error in every step."""
    days, _ = split(past)
    if past.shape == "scenarios":
        return Scenarios(days, np.full(len(days), 1 / len(days)))
    mean, deviation = days.mean(axis=0), days.std(axis=0)
    reaches = np.sort(np.abs((days - mean) / np.where(deviation > 0, deviation, 1)).max(axis=1))
    needed = max(1, math.ceil((past.coverage or DEFAULT_COVERAGE) * len(days) - _ROUNDING))
    if past.shape == "band":
        return Band(mean + np.outer([-1, 1], reaches[needed - 1] * deviation))
    places = np.arange(-NODES_A_SIDE, NODES_A_SIDE + 1)
    weights = np.outer(np.abs(places), np.ones(len(mean), dtype=np.int64))

    def at_rank(rank: int) -> Graph:
        errors = mean + np.outer(places / NODES_A_SIDE, reaches[rank] * deviation)
        moves, totals = Graph(errors, weights, 0, 0).moves_and_weights(days)
        return Graph(errors, weights, int(np.sort(moves)[rank]), int(np.sort(totals)[rank]))

    # The three limits each leave out other days, so all are loosened until together they cover enough.
    for rank in range(needed - 1, len(days)):
        if (graph := at_rank(rank)).covers(days).sum() >= needed:
            break
    return graph


def _within(days: Floats, errors: Floats) -> Bools:
    dust = _ROUNDING * np.abs(errors).max()
    return np.asarray(((days >= errors.min(axis=0) - dust) & (days <= errors.max(axis=0) + dust)).all(axis=1))
