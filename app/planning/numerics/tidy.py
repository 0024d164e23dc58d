"""Puts a program in the form that the back ends expect."""

import numpy as np
from scipy import sparse

from app.planning.numerics.program import Floats, LinearProgram

_ROUNDING = 1e-12


def tidy(program: LinearProgram) -> LinearProgram:
    """A copy in floats, with no zero or repeated entry, and bounds that cross by rounding made equal."""
    matrix = tidy_matrix(program.matrix)
    rows, columns = matrix.shape
    cost = _vector("cost", program.cost, columns)
    if not (np.isfinite(cost).all() and np.isfinite(matrix.data).all()):
        raise ValueError("The costs and the matrix of a linear program must be finite")
    lower, upper = _vector("lower", program.lower, columns), _vector("upper", program.upper, columns)
    row_lower = _vector("row_lower", program.row_lower, rows)
    row_upper = _vector("row_upper", program.row_upper, rows)
    return LinearProgram(
        cost, _uncrossed(lower, upper), upper, matrix, _uncrossed(row_lower, row_upper), row_upper
    )


def tidy_matrix(matrix: sparse.csr_array) -> sparse.csr_array:
    matrix = sparse.csr_array(matrix, dtype=float, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    matrix.indices, matrix.indptr = sparse.safely_cast_index_arrays(matrix, np.int32)
    return matrix


def has_impossible_bounds(program: LinearProgram) -> bool:
    lower, upper = np.append(program.lower, program.row_lower), np.append(program.upper, program.row_upper)
    return bool(((lower > upper) | (lower == np.inf) | (upper == -np.inf)).any())


def _vector(name: str, values: Floats, size: int) -> Floats:
    values = np.array(values, dtype=float)
    if values.shape != (size,):
        raise ValueError(f"`{name}` has shape {values.shape}, but the matrix calls for ({size},)")
    if np.isnan(values).any():
        raise ValueError(f"`{name}` is NaN at index {np.isnan(values).argmax()}")
    return values


def _uncrossed(lower: Floats, upper: Floats) -> Floats:
    crossed = np.flatnonzero(lower > upper)
    barely = crossed[np.isclose(lower[crossed], upper[crossed], rtol=_ROUNDING, atol=0)]
    lower[barely] = upper[barely]
    return lower
