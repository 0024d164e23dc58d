"""Divides the scenarios into groups. Each function gives the group of every path."""

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.options.progressive_hedging import ProgressiveHedgingOptions
from app.planning.uncertainty.tree import ScenarioTree

# Larger groups agree in fewer iterations, but their factors leave the cache and they share out less evenly.
_COLUMNS_PER_GROUP = 150_000


def partition(tree: ScenarioTree, columns: Ints, options: ProgressiveHedgingOptions) -> Ints:
    """`columns` are by stage."""
    size = options.group_size or fitting_size(tree, columns)
    if options.grouping == "random":
        return np.random.default_rng(options.seed).permutation(len(tree.paths)) // size
    return subtrees(tree, size)


def subtrees(tree: ScenarioTree, size: int) -> Ints:
    """Carpentier's algorithm 1: the largest subtrees with at most `size` scenarios, in order of size."""
    counts = scenario_counts(tree)
    first_fit = (counts[tree.node_of] <= size).argmax(axis=1)
    roots, group = np.unique(tree.node_of[np.arange(len(tree.paths)), first_fit], return_inverse=True)
    return np.argsort(np.argsort(-counts[roots], kind="stable"))[group]


def fitting_size(tree: ScenarioTree, columns: Ints) -> int:
    """The most scenarios for which no subtree, with the way down to it, has too many columns."""
    counts, below = scenario_counts(tree), columns[tree.stage]
    for stage in range(len(columns) - 1, 0, -1):
        nodes = slice(*tree.first_node[stage : stage + 2])
        np.add.at(below, tree.parent[nodes], below[nodes])
    too_large = below + (np.cumsum(columns) - columns)[tree.stage] > _COLUMNS_PER_GROUP
    return max(1, int(counts[too_large].min(initial=len(tree.paths) + 1)) - 1)


def scenario_counts(tree: ScenarioTree) -> Ints:
    return np.bincount(tree.node_of.ravel())


def visited(tree: ScenarioTree, paths: Ints) -> tuple[Ints, Floats]:
    """The nodes on some paths, and the probability of those of the paths that pass through each."""
    on_paths = tree.node_of[paths]
    nodes, place = np.unique(on_paths.ravel(), return_inverse=True)
    shares = np.bincount(place, np.repeat(tree.probability[on_paths[:, -1]], on_paths.shape[1]))
    return nodes, shares.astype(float)
