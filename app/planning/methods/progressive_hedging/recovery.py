"""Makes one plan out of groups that do not quite agree.

The consensus need not be feasible. So the *trunk*, the nodes that groups share, is solved as one program that
is drawn to the consensus and values what it leaves behind by the groups' duals. Each group then goes on from
there. One that cannot joins the trunk, so a plan is found whenever there is one.
"""

from dataclasses import replace

import numpy as np

from app.model.arrays import Floats
from app.planning.formulation.infeasibility import no_optimum
from app.planning.methods.progressive_hedging.groups import Groups, StoppedError
from app.planning.methods.progressive_hedging.parts import Part
from app.planning.methods.progressive_hedging.split import Split
from app.planning.numerics import solvers


class Recovery:
    def __init__(self, split: Split, groups: Groups) -> None:
        self._split, self._groups = split, groups
        self._in_trunk = split.is_shared.copy()
        self._trunk: Part | None = None

    def plan(self, consensus: Floats, penalty: Floats, duals: Floats, accuracy: float) -> Floats:
        """The decisions of every node."""
        split = self._split
        x = np.zeros(len(split.whole.expansion.columns.node))
        while True:
            if self._in_trunk.any():
                self._settle_trunk(x, consensus, penalty, duals)
            answers = self._groups.following(x, self._in_trunk, accuracy)
            for group, answer in zip(split.groups, answers, strict=True):
                if answer is not None:
                    x[group.columns] = answer
                else:
                    self._in_trunk[group.nodes], self._trunk = True, None
            if all(answer is not None for answer in answers):
                return x

    def _settle_trunk(self, x: Floats, consensus: Floats, penalty: Floats, duals: Floats) -> None:
        split, limits = self._split, self._groups.limits
        expansion, tree = split.whole.expansion, split.whole.expansion.tree
        nodes = np.flatnonzero(self._in_trunk)
        trunk = self._trunk = self._trunk or Part.of(expansion, nodes, tree.probability[nodes], {})
        beyond = np.where(self._in_trunk[expansion.rows.node], 0.0, duals)
        cost = trunk.program.cost - (expansion.program.matrix.T @ beyond)[trunk.columns] / trunk.probability
        states, curvature = np.searchsorted(trunk.columns, split.states), np.zeros(len(cost))
        curvature[states] = penalty * split.probability / trunk.probability
        cost[states] -= curvature[states] * consensus
        found = trunk.solver.attempt(replace(trunk.program, cost=cost), limits, curvature=curvature)
        if found.status == "failed":
            found = solvers.solve(trunk.program, limits=limits)
        if found.status == "interrupted":
            raise StoppedError
        if found.status != "optimal":
            paths = tree.paths[np.unique(tree.path_through[nodes])]
            raise no_optimum(split.whole.formulation, paths, found.status, limits)
        x[trunk.columns] = found.x
