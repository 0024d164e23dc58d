"""Solves a linear program with many fixed columns: presolved, and then in the parts that it falls into."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from app.planning.numerics import solvers
from app.planning.numerics.lazy import solve_lazily
from app.planning.numerics.presolve import presolve
from app.planning.numerics.program import NO_LIMITS, Bools, Ints, Limits, LinearProgram, Solution

_ROWS_PER_PART = 1500  # below this, the overhead of a solve outweighs its pivots


def solve_in_parts(
    program: LinearProgram,
    priced: Bools,
    solver: solvers.Solver = "auto",
    limits: Limits = NO_LIMITS,
    lazy: Ints | None = None,
) -> Solution:
    """As `solvers.solve`, but only the duals of the `priced` rows mean anything.

    `lazy` is the `group` of a `LazyProgram`.
    """
    limits = Limits(cancelled=limits.start())
    presolved = presolve(program, priced)
    small = presolved.program
    group = np.full(len(presolved.rows), -1) if lazy is None else lazy[presolved.rows]
    x, duals = np.zeros(len(small.cost)), np.zeros(len(priced))
    objective = bound = presolved.constant
    answered, retries = "", 0
    for rows, columns in _parts(small.matrix):
        part = LinearProgram(
            small.cost[columns],
            small.lower[columns],
            small.upper[columns],
            small.matrix[rows][:, columns],
            small.row_lower[rows],
            small.row_upper[rows],
        )
        solution = solve_lazily(part, group[rows], solver, limits)
        answered, retries = solution.solver, retries + solution.retries
        if solution.status != "optimal":
            return Solution.without_optimum(solution.status, program, answered, retries)
        x[columns], duals[presolved.rows[rows]] = solution.x, solution.duals
        objective, bound = objective + solution.objective, bound + solution.bound
    x = np.clip(presolved.base + presolved.spread @ x, program.lower, program.upper)
    return Solution("optimal", x, duals, objective, bound, answered, retries)


def _parts(matrix: sparse.csr_array) -> Iterator[tuple[Ints, Ints]]:
    """Rows and columns that share nothing with the others. Small parts are bundled."""
    rows, columns = matrix.shape
    if rows <= _ROWS_PER_PART:
        yield np.arange(rows), np.arange(columns)
        return
    pointers = np.append(matrix.indptr, np.full(columns, matrix.nnz, matrix.indptr.dtype))
    links = sparse.csr_array((matrix.data, matrix.indices + rows, pointers), shape=(rows + columns,) * 2)
    count, label = connected_components(links, directed=False)
    heights = np.bincount(label[:rows], minlength=count)
    bundle = (np.minimum(np.cumsum(heights) - heights, rows - 1) // _ROWS_PER_PART)[label]
    for number in np.unique(bundle):
        yield np.flatnonzero(bundle[:rows] == number), np.flatnonzero(bundle[rows:] == number)
