"""Which solver takes a program, and what is kept between the solves of one part."""

import threading

import numpy as np

from app.planning.formulation.expansion import Expansion
from app.planning.methods.l_shaped.subtrees import Part, Subtree
from app.planning.methods.l_shaped.tails import Leaves, Weighted, with_cuts
from app.planning.numerics import solvers
from app.planning.numerics.interior.ordering import Core
from app.planning.numerics.kept import Estimate, KeptProgram
from app.planning.numerics.program import Limits, LinearProgram, Solution

FEW_ROWS = 1000  # the simplex method is quick on so few, and its vertices close a gap exactly


def solve_once(program: LinearProgram, limits: Limits) -> Solution:
    if len(program.row_lower) <= FEW_ROWS:
        return solvers.solve(program, limits=limits)
    return KeptProgram(program).solve(program, limits)


class PartSolver:
    """One serves all threads. What it keeps follows from the part alone."""

    def __init__(self, subtree: Subtree, part: Part, limits: Limits) -> None:
        self.subtree, self.part, self.limits = subtree, part, limits
        expansion, probability = Expansion.of(subtree.staircase, part.tree), part.tree.probability
        self.node_of_row = expansion.rows.node
        self.own = Weighted(
            expansion.weighted(probability),
            probability[expansion.columns.node],
            probability[self.node_of_row],
        )
        """With a state of zeros, and nothing after its leaves."""
        self.on_state = expansion.program.matrix[:, : len(subtree.entry)]
        self.fixed_cost = float((probability * expansion.fixed_cost).sum())
        self.priced = subtree.priced[expansion.rows.original]
        self.leaves = Leaves(subtree.exits_of(part), part.leaf_probability)
        self._lock = threading.Lock()
        self._kept: KeptProgram | None = None
        self._core: Core | None = None

    def solve(self, weighted: Weighted) -> Solution:
        if len(weighted.rows) <= FEW_ROWS:
            return solvers.solve(weighted.program, limits=self.limits)
        return self._interior(weighted).solve(weighted.program, self.limits)

    def attempt(self, weighted: Weighted, leeway: float, start: Estimate | None = None) -> Solution:
        """A large program with no optimum is just `failed`."""
        if len(weighted.rows) <= FEW_ROWS:
            return self.solve(weighted)
        return self._interior(weighted).attempt(weighted.program, self.limits, start, leeway=leeway)

    def _interior(self, weighted: Weighted) -> KeptProgram:
        if weighted.program.matrix is not self.own.program.matrix:
            return KeptProgram(weighted.program, (weighted.columns, weighted.rows), self._order())
        with self._lock:
            self._kept = self._kept or KeptProgram(self.own.program, (self.own.columns, self.own.rows))
            return self._kept

    def _order(self) -> Core:
        """Cuts and hulls all tie a leaf's states together, as one cut does, so one order serves them all."""
        with self._lock:
            if self._core is None:
                slope = np.ones((1, len(self.subtree.exit)))
                example = with_cuts(self.own, self.leaves, np.zeros(1, np.int64), np.zeros(1), slope)
                self._core = Core.of(example.program.matrix, self.own.program.matrix.shape)
            return self._core
