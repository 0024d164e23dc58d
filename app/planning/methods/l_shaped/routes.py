"""Whole scenarios, as a leaf of each subtree, with their weights."""

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.methods.l_shaped.subtrees import Subtree


def all_routes(subtrees: list[Subtree]) -> tuple[Ints, Floats]:
    routes, weights = np.empty((1, 0), dtype=np.int64), np.ones(1)
    for subtree in subtrees:
        before, leaf = np.divmod(np.arange(len(routes) * len(subtree.paths)), len(subtree.paths))
        routes, weights = np.column_stack([routes[before], leaf]), weights[before] * subtree.probability[leaf]
    return routes, weights


def sampled_routes(subtrees: list[Subtree], most: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Every leaf of the first subtree, each followed by a stratified sample of the later ones."""
    first, *later = subtrees
    leaves, repeats = len(first.paths), max(1, most // len(first.paths))
    routes = [np.repeat(np.arange(leaves), repeats)]
    for subtree in later:
        strata = rng.permuted(np.tile(np.arange(repeats), (leaves, 1)), axis=1)
        draws = (strata + rng.random(strata.shape)).ravel() / repeats
        routes.append(np.searchsorted(np.cumsum(subtree.probability)[:-1], draws, side="right"))
    distinct, same = np.unique(np.column_stack(routes), axis=0, return_inverse=True)
    return distinct, np.bincount(same.ravel(), first.probability[routes[0]] / repeats).astype(float)
