"""The extensive form: a copy of each stage for every node of a scenario tree."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from app.model.arrays import Bools, Floats, Ints
from app.planning.formulation.linear import ranges
from app.planning.formulation.staircase import Staircase
from app.planning.numerics.program import LinearProgram
from app.planning.uncertainty.tree import ScenarioTree


@dataclass(frozen=True)
class Copies:
    """The columns, or the rows, of an expansion."""

    original: Ints
    """The staircase's column or row that each is a copy of."""
    node: Ints
    shift: Ints
    """By node: a copy's index less its original's."""

    @classmethod
    def of(cls, first: Ints, tree: ScenarioTree) -> "Copies":
        starts, counts = first[tree.stage], np.diff(first)[tree.stage]
        return cls(*ranges(starts, counts), np.cumsum(counts) - counts - starts)

    def along(self, nodes: Ints, stage: Ints) -> Ints:
        """For paths given by their nodes, the copy of each original, whose stages are `stage`."""
        return self.shift[nodes][:, stage] + np.arange(len(stage))


@dataclass(frozen=True)
class Expansion:
    tree: ScenarioTree
    program: LinearProgram
    """Its costs are each node's own, not yet weighted."""
    columns: Copies
    rows: Copies
    fixed_cost: Floats
    """By node."""
    integer: Bools

    @classmethod
    def of(cls, staircase: Staircase, tree: ScenarioTree) -> "Expansion":
        columns, rows = Copies.of(staircase.first_column, tree), Copies.of(staircase.first_row, tree)
        copied = staircase.matrix[rows.original]
        path_of_entry = np.repeat(tree.path_through[rows.node], np.diff(copied.indptr))
        ancestor = tree.node_of[path_of_entry, staircase.stage_of_column[copied.indices]]
        matrix = sparse.csr_array(
            (copied.data, copied.indices + columns.shift[ancestor], copied.indptr),
            shape=(len(rows.node), len(columns.node)),
        )
        column, row = (columns.original, tree.outcome[columns.node]), (rows.original, tree.outcome[rows.node])
        program = LinearProgram(
            staircase.cost.at(*column),
            staircase.lower.at(*column),
            staircase.upper.at(*column),
            matrix,
            staircase.row_lower.at(*row),
            staircase.row_upper.at(*row),
        )
        fixed_cost = staircase.fixed_cost.at(tree.stage, tree.outcome)
        return cls(tree, program, columns, rows, fixed_cost, staircase.integer[columns.original])

    def weighted(self, node_weights: Floats) -> LinearProgram:
        return replace(self.program, cost=self.program.cost * node_weights[self.columns.node])
