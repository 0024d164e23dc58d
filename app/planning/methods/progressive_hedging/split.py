"""A tree split into groups, and the constraints that the split relaxes.

Only states need agree, and only where the tree branches. Between two branchings, groups that enter and leave
in the same states solve the same program, so they find the same cost.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.model.arrays import Bools, Floats, Ints
from app.planning.formulation.whole import Whole
from app.planning.methods.progressive_hedging.partition import scenario_counts, visited
from app.planning.methods.progressive_hedging.parts import Part, Solvers


@dataclass(frozen=True)
class Split:
    """A *state* is a column of the whole tree on which groups must agree. Each of them has a *copy*."""

    whole: Whole
    group_of_path: Ints
    groups: list[Part]
    is_shared: Bools
    """By node: whether several groups pass through it."""
    states: Ints
    first_copy: Ints
    """By group, with the total appended."""
    state: Ints
    column: Ints
    """Both by copy: its place in `states`, and its column in its group."""

    @classmethod
    def of(cls, whole: Whole, group_of_path: Ints, check_stop: Callable[[], None]) -> "Split":
        expansion, tree = whole.expansion, whole.expansion.tree
        members = np.split(
            np.argsort(group_of_path, kind="stable"), np.cumsum(np.bincount(group_of_path))[:-1]
        )
        visits = [visited(tree, paths) for paths in members]
        is_shared = np.bincount(np.concatenate([nodes for nodes, _ in visits])) > 1
        is_state = is_shared[expansion.columns.node] & _outlasts_a_branching(whole)
        solvers: Solvers = {}
        groups = []
        for nodes, shares in visits:
            check_stop()
            groups.append(Part.of(expansion, nodes, shares, solvers))
        own = [np.flatnonzero(is_state[group.columns]) for group in groups]
        originals = [group.columns[columns] for group, columns in zip(groups, own, strict=True)]
        states, state = np.unique(np.concatenate(originals), return_inverse=True)
        first_copy = np.cumsum([0, *map(len, own)])
        return cls(whole, group_of_path, groups, is_shared, states, first_copy, state, np.concatenate(own))

    @cached_property
    def probability(self) -> Floats:
        """By state."""
        expansion = self.whole.expansion
        return expansion.tree.probability[expansion.columns.node[self.states]]

    @cached_property
    def say(self) -> Floats:
        """By copy, its share in a mean. Were that its probability, a rare scenario with a hard rule would
        need hundreds of iterations to move the others."""
        return 1 / np.bincount(self.state)[self.state]

    def copies_of(self, group: int) -> slice:
        return slice(*self.first_copy[group : group + 2])

    def copies(self, solutions: list[Floats]) -> Floats:
        return np.concatenate([x[self.column[self.copies_of(group)]] for group, x in enumerate(solutions)])

    def mean(self, by_copy: Floats) -> Floats:
        """By state."""
        mean: Floats = np.bincount(self.state, self.say * by_copy).astype(float)
        return mean

    def duals(self, by_group: list[Floats]) -> Floats:
        """Those of the whole tree's expected cost."""
        duals = np.zeros(len(self.whole.expansion.rows.node))
        for group, own in zip(self.groups, by_group, strict=True):
            duals[group.rows] += group.probability * own
        return duals


def _outlasts_a_branching(whole: Whole) -> Bools:
    """By column: whether some row holds it in a node that has fewer scenarios than its own."""
    expansion = whole.expansion
    counts, matrix = scenario_counts(expansion.tree), expansion.program.matrix
    of_entry = np.repeat(counts[expansion.rows.node], np.diff(matrix.indptr))
    outlasts = np.zeros(matrix.shape[1], dtype=bool)
    outlasts[matrix.indices[of_entry < counts[expansion.columns.node][matrix.indices]]] = True
    return outlasts
