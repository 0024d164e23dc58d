"""The penalty of a schedule over a demand set, from the input and the schedule alone."""

from dataclasses import dataclass

import numpy as np

from app.model.arrays import Floats
from app.model.forecast_errors import Band, Errors, Graph, Scenarios
from app.model.graph import ScenarioGraph
from app.model.power import ImbalancePenalty


@dataclass(frozen=True)
class Exposure:
    graph: ScenarioGraph
    penalty: ImbalancePenalty
    lacking: Floats
    """By step: the forecast less what the schedule supplies."""

    def costs(self, errors: Floats) -> Floats:
        """Discounted, for rows of errors by step. The pieces fill outwards from balance."""
        values, timeline, gap = self.graph.values, self.graph.timeline, errors + self.lacking
        hourly = values(self.penalty.cost_per_hour) + 0 * gap
        for pieces, amount in ((self.penalty.shortage, gap), (self.penalty.surplus, -gap)):
            reached: Floats | float = 0.0
            for piece in pieces:
                end = np.inf if piece.up_to_mw is None else values(piece.up_to_mw)
                before, reached = reached, np.clip(amount, 0, end)
                hourly += values(piece.cost_per_mwh) * (reached - before)
        costs: Floats = hourly * timeline.step_hours * timeline.discount[:-1]
        return costs

    def worst(self, errors: Errors) -> float:
        costs = self.costs(errors.errors)
        if isinstance(errors, Band):  # a convex cost is highest at an end
            return float(costs.max(axis=0).sum())
        if isinstance(errors, Scenarios):
            return float(costs.sum(axis=1).max())
        return _longest_path(errors, costs)


def _longest_path(graph: Graph, costs: Floats) -> float:
    """Pushes each node's costliest past, by the exact weight spent, to every node that may follow."""
    nodes, room = len(costs), graph.usable_budget + 1
    arriving = np.full((nodes, room), -np.inf)
    arriving[:, 0] = 0.0
    for cost, weight in zip(costs.T, graph.weights.T.tolist(), strict=True):
        leaving = np.full((nodes, room), -np.inf)
        for node in range(nodes):
            if weight[node] < room:
                reach = leaving[max(0, node - graph.max_move) : node + graph.max_move + 1, weight[node] :]
                np.maximum(reach, arriving[node, : room - weight[node]] + cost[node], out=reach)
        arriving = leaving
    return float(arriving.max())


def holds(errors: Errors, path: Floats) -> bool:
    """Whether a path of errors is one of the set's."""
    if isinstance(errors, Band):
        return bool(((errors.errors[0] <= path) & (path <= errors.errors[1])).all())
    if isinstance(errors, Scenarios):
        return bool((errors.errors == path).all(axis=1).any())
    return _longest_path(errors, np.where(errors.errors == path, 0.0, -np.inf)) == 0


def cvar(costs: Floats, probability: Floats, tail: float) -> float:
    """Rockafellar and Uryasev's minimum, which some scenario's own cost attains."""
    return min(float(level + (probability * np.maximum(costs - level, 0)).sum() / tail) for level in costs)
