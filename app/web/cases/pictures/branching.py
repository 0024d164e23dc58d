"""What there is to draw of a graph of scenarios, as arrays."""

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.graph import ScenarioGraph


def chances(graph: ScenarioGraph) -> Floats:
    """Of each outcome, with a column for each step and as many rows as the widest stage."""
    table = np.zeros((max(stage.outcomes for stage in graph.stages), len(graph.stages)))
    at_node = np.ones(1)
    for number, stage in enumerate(graph.stages):
        flows = at_node[stage.edge_source] * stage.edge_probability
        table[: stage.outcomes, number] = np.bincount(stage.edge_outcome, flows, stage.outcomes)
        at_node = np.bincount(stage.node, table[: stage.outcomes, number]).astype(float)
    return table[:, graph.timeline.stage_of_step]


def some_paths(graph: ScenarioGraph, most: int) -> Ints:
    """Paths that can happen, spread over the outcomes: a row for each, with its outcome in each step."""
    count = min(most, max(stage.outcomes for stage in graph.stages))
    paths = np.zeros((count, len(graph.stages)), dtype=np.int64)
    nodes = None
    for number, stage in reversed(list(enumerate(graph.stages))):
        for path in range(count):
            choices = (
                np.arange(stage.outcomes) if nodes is None else np.flatnonzero(stage.node == nodes[path])
            )
            paths[path, number] = choices[path * len(choices) // count]
        source = np.zeros(stage.outcomes, dtype=np.int64)
        source[stage.edge_outcome] = stage.edge_source
        nodes = source[paths[:, number]]
    return paths[:, graph.timeline.stage_of_step]


def heights(graph: ScenarioGraph) -> list[Floats]:
    """By stage, where to draw each node of a tree: leaves evenly from 0 to 1, others amid their children."""
    found: list[Floats] = []
    for stage, following in zip(graph.stages[::-1], [None, *graph.stages[:0:-1]], strict=True):
        if following is None or stage.nodes < stage.outcomes:
            found.append((np.arange(stage.outcomes) + 0.5) / stage.outcomes)
        else:
            source = following.edge_source
            found.append(np.bincount(source, found[-1][following.edge_outcome]) / np.bincount(source))
    return found[::-1]
