"""Tells, from what a path has shown so far, which of a policy's Markov states it is in."""

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.model.graph import ScenarioGraph
from app.planning.methods.sddp.outlook import Outlook

_SURPRISE = 1e-9  # the weight of moves that the chain cannot make, so that a foreign path always has a state


def nodes_along(outlook: Outlook, places: list[int], graph: ScenarioGraph, paths: Ints) -> Ints:
    """By path and stage, where `places` are the outlook's stages for those of the graph.

    A path has met the policy's outcome that is nearest in its values. Of several, that is the one with the
    same label, or else the likeliest given the path's past.
    """
    nodes = np.zeros_like(paths)
    if all(stage.nodes == 1 for stage in outlook.graph.stages):
        return nodes
    belief = np.tile(outlook.chances[places[0]], (len(paths), 1))
    for number, place in enumerate(places):
        stage = outlook.graph.stages[place]
        odds = np.zeros((belief.shape[1], stage.outcomes))
        odds[stage.edge_source, stage.edge_outcome] = stage.edge_probability
        weight = np.einsum("pn,no->po", belief + _SURPRISE * outlook.chances[place], odds)
        weight *= _nearest(outlook.graph, place, graph, number, paths[:, number])
        belief = np.einsum("po,on->pn", weight, np.eye(stage.nodes)[stage.node])
        belief /= belief.sum(axis=1, keepdims=True)
        nodes[:, number] = belief.round(12).argmax(axis=1)
    return nodes


def _nearest(learned: ScenarioGraph, place: int, graph: ScenarioGraph, stage: int, outcomes: Ints) -> Bools:
    """By path and outcome of the policy."""
    count = learned.stages[place].outcomes
    distance = np.zeros((len(outcomes), count))
    for name in sorted(learned.series.keys() & graph.series.keys()):
        known, seen = _values(learned, name, place, np.arange(count)), _values(graph, name, stage, outcomes)
        for column in np.flatnonzero(np.ptp(known, axis=0)):
            distance += ((seen[:, [column]] - known[:, column]) / known[:, column].std()) ** 2
    nearest: Bools = distance <= distance.min(axis=1, keepdims=True) + 1e-12
    labels = np.array(graph.stages[stage].labels)[outcomes]
    named = nearest & (labels[:, np.newaxis] == np.array(learned.stages[place].labels))
    nearest &= named | ~named.any(axis=1)[:, np.newaxis]
    return nearest


def _values(graph: ScenarioGraph, name: str, stage: int, outcomes: Ints) -> Floats:
    timeline, table = graph.timeline, graph.series[name]
    slots = slice(*timeline.first_slot[timeline.first_step[stage : stage + 2]])
    return table[np.minimum(outcomes, len(table) - 1), slots]
