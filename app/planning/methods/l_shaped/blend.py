"""The plan and its prices along any path, blended from the solutions that prove the two bounds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.formulation.formulate import Formulation
from app.planning.methods.l_shaped.recourse import Cut, Origin, Point, Recourse
from app.planning.methods.l_shaped.subtrees import Part, Subtree
from app.planning.plan import Plan


@dataclass(frozen=True)
class Blend:
    """A *route* is a leaf of each subtree.

    Decisions come from the points. Prices come from the cuts, since a leaf at a corner of the hull may be
    given any price by it.
    """

    formulation: Formulation
    subtrees: list[Subtree]
    recourses: list[Recourse]

    def plan(self, routes: Ints, weights: Floats) -> Plan:
        staircase, count = self.formulation.staircase, len(routes)
        x, duals = np.zeros((count, staircase.first_column[-1])), np.zeros((count, staircase.first_row[-1]))
        if not self.recourses[0].cuts:
            duals[:] = np.nan
        of_points, of_cuts = np.ones((count, 1)), np.ones((count, len(self.recourses[0].cuts)))
        for number, (subtree, leaves) in enumerate(zip(self.subtrees, routes.T, strict=True)):
            x[:, subtree.columns], of_points = self.decisions(number, leaves, of_points)
            prices, of_cuts = self._prices(number, leaves, of_cuts)
            duals[:, subtree.first_row + np.flatnonzero(subtree.priced)] += prices
        return self.formulation.plan(self.paths(routes), weights, x, duals)

    def paths(self, routes: Ints) -> Ints:
        pairs = zip(self.subtrees, routes.T, strict=True)
        return np.hstack([subtree.paths[leaves] for subtree, leaves in pairs])

    def decisions(self, number: int, leaves: Ints, weights: Floats) -> tuple[Floats, Floats]:
        """Along some leaves of a subtree, each with weights for its points; and the weights that follow."""
        subtree, later = self.subtrees[number], self.recourses[number + 1 : number + 2]
        onward = sum(len(recourse.points) for recourse in later)
        return _blend(subtree, subtree.columns_along, self.recourses[number].points, leaves, weights, onward)

    def on_every_leaf(self, number: int, weights: Floats) -> tuple[Floats, Floats]:
        """As `decisions`, with one row of weights for all."""
        leaves = np.arange(len(self.subtrees[number].paths))
        return self.decisions(number, leaves, np.repeat(weights, len(leaves), axis=0))

    def piece(self, number: int, origin: Origin, own: Floats) -> Plan:
        """A subtree's decisions on every leaf. After it the paths go on anyhow, and with no decisions."""
        subtree, formulation = self.subtrees[number], self.formulation
        routes = np.zeros((len(own), len(self.subtrees)), dtype=np.int64)
        routes[:, number] = np.arange(len(own))
        paths, x = self.paths(routes), np.zeros((len(own), formulation.staircase.first_column[-1]))
        paths[:, : subtree.stages.start] = origin.path
        x[:, : subtree.columns.start], x[:, subtree.columns] = origin.x, own
        decisions = formulation.readout.decisions(paths, x)
        return Plan(paths, subtree.probability, np.zeros(len(own)), decisions, {})

    def _prices(self, number: int, leaves: Ints, weights: Floats) -> tuple[Floats, Floats]:
        subtree, later = self.subtrees[number], self.recourses[number + 1 : number + 2]
        onward = sum(len(recourse.cuts) for recourse in later)
        return _blend(subtree, subtree.prices_along, self.recourses[number].cuts, leaves, weights, onward)


def _blend(
    subtree: Subtree,
    along: Callable[[Part], Ints],
    sources: Sequence[Cut | Point],
    leaves: Ints,
    weights: Floats,
    following: int,
) -> tuple[Floats, Floats]:
    values, onward = (
        np.zeros((len(leaves), along(subtree.parts[0]).shape[1])),
        np.zeros((len(leaves), following)),
    )
    for number, part in enumerate(subtree.parts):
        inside = (leaves >= part.leaves.start) & (leaves < part.leaves.stop)
        places = along(part)
        for source in np.flatnonzero(weights[inside].any(axis=0)).tolist():
            if (share := sources[source].shares.get(number)) is None:
                continue
            rows = np.flatnonzero(inside & (weights[:, source] != 0))
            weight, own = weights[rows, source, np.newaxis], leaves[rows] - part.leaves.start
            values[rows] += weight * share.values[places[own]]
            onward[rows, : share.onward.shape[1]] += weight * share.onward[own]
    return values, onward
