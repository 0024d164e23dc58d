"""Which solver suits a program. The choice rests on its shape alone, so that it is repeatable."""

import numpy as np
from scipy import sparse

from app.planning.numerics.program import LinearProgram

_FEW_ROWS = 4_000
_WIDE = 8  # columns a row
_SHALLOW = 12  # steps from row to row by a shared column


def suited_to(program: LinearProgram) -> str:
    """A vertex is the tidier answer, so the simplex method gets whatever it finishes quickly.

    Its pivots grow dear along a long horizon, where an interior point is at its best. On a bushy tree of
    few stages with many plants a node they stay cheap, while an interior point creeps.
    """
    rows, columns = program.matrix.shape
    quick = rows <= _FEW_ROWS or (columns >= _WIDE * rows and _is_shallow(program.matrix))
    return "highs" if quick else "piqp"


def _is_shallow(matrix: sparse.csr_array) -> bool:
    """Whether most rows lie within a few steps of the longest."""
    pattern = sparse.csr_array((np.ones(matrix.nnz), matrix.indices, matrix.indptr), matrix.shape)
    reached = np.zeros(matrix.shape[0], bool)
    reached[np.diff(matrix.indptr).argmax()] = True
    for _ in range(_SHALLOW):
        reached = pattern @ (pattern.T @ reached) > 0
        if reached.mean() > 0.5:
            return True
    return False
