"""Paths through a scenario graph: all of them, or a sample."""

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.graph import ScenarioGraph


def all_paths(graph: ScenarioGraph) -> tuple[Ints, Floats]:
    """Every path, a row each, with its probability. Paths with a common start are neighbours."""
    node, probability = np.zeros(1, dtype=np.int64), np.ones(1)
    levels = []
    for stage in graph.stages:
        counts = np.diff(stage.first_edge)[node]
        parent = np.repeat(np.arange(len(node)), counts)
        edge = stage.first_edge[node][parent] + np.arange(len(parent)) - (np.cumsum(counts) - counts)[parent]
        levels.append((parent, stage.edge_outcome[edge]))
        node, probability = stage.node[levels[-1][1]], probability[parent] * stage.edge_probability[edge]
    paths = np.empty((len(node), len(levels)), dtype=np.int64)
    ancestor = np.arange(len(node))
    for number, (parent, outcome) in reversed(list(enumerate(levels))):
        paths[:, number], ancestor = outcome[ancestor], parent[ancestor]
    return paths, probability


def sample_paths(graph: ScenarioGraph, count: int, rng: np.random.Generator) -> Ints:
    """Independent draws. A larger sample begins with the smaller one."""
    draws = rng.random((count, len(graph.stages)))
    paths = np.empty(draws.shape, dtype=np.int64)
    node = np.zeros(count, dtype=np.int64)
    for number, stage in enumerate(graph.stages):
        # Each node's edges add up to one, so those of node n cover the interval from n to n + 1.
        edge = np.searchsorted(np.cumsum(stage.edge_probability), node + draws[:, number], side="right")
        edge = np.clip(edge, stage.first_edge[node], stage.first_edge[node + 1] - 1)
        paths[:, number] = stage.edge_outcome[edge]
        node = stage.node[paths[:, number]]
    return paths
