"""Paths merged for as long as they agree: the tree on which decisions are taken."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.uncertainty import Risk
from app.planning.uncertainty.risk import reweight


@dataclass(frozen=True)
class ScenarioTree:
    """Nodes are numbered stage by stage, and the children of one parent are neighbours."""

    paths: Ints
    node_of: Ints
    """The node of each path at each stage."""
    first_node: Ints
    """By stage, with the number of nodes appended."""
    parent: Ints
    """-1 in the first stage."""
    outcome: Ints
    probability: Floats

    @classmethod
    def of(cls, paths: Ints, weights: Floats) -> "ScenarioTree":
        node_of = np.empty_like(paths)
        first_node, parent, outcome = [0], [], []
        previous = np.full(len(paths), -1)
        for stage, drawn in enumerate(paths.T):
            history = previous * (drawn.max() + 1) + drawn
            _, example, local = np.unique(history, return_index=True, return_inverse=True)
            parent.append(previous[example])
            outcome.append(drawn[example])
            previous = node_of[:, stage] = first_node[-1] + local
            first_node.append(first_node[-1] + len(example))
        probability = np.zeros(first_node[-1])
        np.add.at(probability, node_of, (weights / weights.sum())[:, np.newaxis])
        return cls(
            paths, node_of, np.array(first_node), np.concatenate(parent), np.concatenate(outcome), probability
        )

    @property
    def nodes(self) -> int:
        return len(self.parent)

    @property
    def stage(self) -> Ints:
        return np.repeat(np.arange(len(self.first_node) - 1), np.diff(self.first_node))

    @property
    def conditional_probability(self) -> Floats:
        of_parent: Floats = np.append(self.probability, 1.0)[self.parent]
        return self.probability / of_parent

    @property
    def path_through(self) -> Ints:
        """For each node, one of the paths that pass through it."""
        path = np.empty(self.nodes, dtype=np.int64)
        path[self.node_of] = np.arange(len(self.paths))[:, np.newaxis]
        return path

    def families(self) -> Iterator[tuple[int, slice, Floats]]:
        """Each parent with its children and their probabilities, from the leaves back to the root, -1."""
        chance = self.conditional_probability
        starts = np.flatnonzero(np.diff(self.parent, prepend=-2, append=-2)).tolist()
        for end, first in pairwise(reversed(starts)):
            yield int(self.parent[first]), slice(first, end), chance[first:end]

    def risk_adjusted(self, path_costs: Floats, risk: Risk | None) -> float:
        """The nested risk measure of each path's total cost."""
        value = np.zeros(self.nodes + 1)  # the extra entry is the root's
        value[self.node_of[:, -1]] = path_costs
        for parent, children, chance in self.families():
            value[parent] = reweight(value[children], chance, risk) @ value[children]
        return float(value[-1])
