"""The program of some of a tree's nodes."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from app.model.arrays import Floats, Ints
from app.planning.formulation.expansion import Copies, Expansion
from app.planning.formulation.linear import ranges
from app.planning.numerics.kept import KeptProgram
from app.planning.numerics.program import LinearProgram

Solvers = dict[bytes, tuple[sparse.csr_array, KeptProgram]]
"""By shape of tree, since parts of one shape have one matrix."""


@dataclass(frozen=True)
class Part:
    nodes: Ints
    columns: Ints
    rows: Ints
    """These three are numbered as in the whole tree."""
    probability: float
    program: LinearProgram
    """Its cost is the expected one, given that the future lies in this part."""
    solver: KeptProgram

    @classmethod
    def of(cls, whole: Expansion, nodes: Ints, shares: Floats, solvers: Solvers) -> "Part":
        """`nodes` are in order and hold each one's parent. `shares` are their probabilities in this part."""
        parents = whole.tree.parent[nodes]
        probability = float(shares[parents < 0].sum())
        weights, full = shares / probability, whole.program
        (columns, column_node), (rows, row_node) = _at(whole.columns, nodes), _at(whole.rows, nodes)
        shape = np.searchsorted(nodes, parents, side="right").tobytes() + weights.astype(np.float32).tobytes()
        matrix, solver = solvers.get(shape) or (_submatrix(full.matrix, rows, columns), None)
        program = LinearProgram(
            full.cost[columns] * weights[column_node],
            full.lower[columns],
            full.upper[columns],
            matrix,
            full.row_lower[rows],
            full.row_upper[rows],
        )
        solver = solver or KeptProgram(program, (weights[column_node], weights[row_node]))
        solvers[shape] = matrix, solver
        return cls(nodes, columns, rows, probability, program, solver)


def _at(copies: Copies, nodes: Ints) -> tuple[Ints, Ints]:
    """The columns or rows of some nodes, and for each the place of its node among them."""
    first, end = np.searchsorted(copies.node, [nodes, nodes + 1])
    return ranges(first, end - first)


def _submatrix(matrix: sparse.csr_array, rows: Ints, columns: Ints) -> sparse.csr_array:
    """The rows have no entry outside the columns."""
    taken = matrix[rows]
    entries = taken.data, np.searchsorted(columns, taken.indices), taken.indptr
    return sparse.csr_array(entries, shape=(len(rows), len(columns)))
