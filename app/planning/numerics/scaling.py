"""Units in which a solver's absolute tolerances mean the same for every program."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from app.planning.numerics.program import Bools, Floats, LinearProgram

TYPICAL_QUANTITY = 64.0
"""Where a typical right-hand side lies after scaling: a tolerance of 1e-7 is then 1e-9 of it."""
TYPICAL_COST = 16.0

_MAX_PASSES = 30
_SETTLED = 0.1  # in powers of two
_ANCHOR = 0.25  # the weight of a row's right-hand side, against 1 for all its entries
_ANCHOR_REACH = 20  # powers of two from the usual right-hand side; further out it is a freak
_NEGLIGIBLE = 36  # powers of two below the largest entry of both its row and its column
_NOTHING = 1e-10  # a demand this small, in the caller's units, is rounding and sets no scale
_LOST = 2.0**-60  # of the largest cost
_DUST = 2.0**-100  # a factor that made anything of this would ruin every ordinary number beside it


@dataclass(frozen=True)
class Scaling:
    """Powers of two, so scaling and unscaling lose no digit.

    x = `column` * scaled x, duals = `row` * scaled duals / `cost`, objective = scaled objective / `cost`.
    """

    row: Floats
    column: Floats
    cost: float

    @classmethod
    def of(cls, program: LinearProgram) -> Self:
        return cls._levelled(program, *_equilibrate(program))

    @classmethod
    def uniform(cls, program: LinearProgram) -> Self:
        """Leaves the matrix alone: one factor for all quantities and one for all costs."""
        rows, columns = program.matrix.shape
        return cls._levelled(program, np.ones(rows), np.ones(columns))

    @classmethod
    def _levelled(cls, program: LinearProgram, row: Floats, column: Floats) -> Self:
        level = _factor(_typical_quantity(program, row, column), TYPICAL_QUANTITY)
        row, column = row * level, column / level
        costs = np.abs(program.cost * column)[program.lower != program.upper]
        return cls(row, column, _factor(_typical_cost(costs), TYPICAL_COST))

    def sparing(self, columns: Bools) -> Self:
        """Leaves these columns in their own units, as integers need."""
        return replace(self, column=np.where(columns, 1.0, self.column))

    def apply(self, program: LinearProgram) -> LinearProgram:
        matrix = program.matrix
        entries = matrix.data * np.repeat(self.row, np.diff(matrix.indptr)) * self.column[matrix.indices]
        return LinearProgram(
            cost=self.cost * self.column * program.cost,
            lower=program.lower / self.column,
            upper=program.upper / self.column,
            matrix=sparse.csr_array((entries, matrix.indices.copy(), matrix.indptr.copy()), matrix.shape),
            row_lower=program.row_lower * self.row,
            row_upper=program.row_upper * self.row,
        )


def _equilibrate(program: LinearProgram) -> tuple[Floats, Floats]:
    """Brings the geometric mean of each row and column to one, in turns (Curtis and Reid's least squares).

    Right-hand sides then pull lightly towards one level. Without that, probabilities in the matrix make
    the units drift apart from one stage of a tree to the next.
    """
    matrix = program.matrix
    counted, logs = _significant(matrix)
    pattern = sparse.csr_array((counted, matrix.indices, matrix.indptr), matrix.shape)
    weighted = sparse.csr_array((logs * counted, matrix.indices, matrix.indptr), matrix.shape)
    column_count, column_sum = pattern.sum(axis=0), weighted.sum(axis=0)

    # A column with one entry fits any row factor, so it would only slow the others down.
    shared = (column_count > 1).astype(float)
    row_count, row_sum = pattern @ shared, weighted @ shared
    alone = row_count == 0
    row_count = np.maximum(np.where(alone, pattern.sum(axis=1), row_count), 1)
    row_sum = np.where(alone, weighted.sum(axis=1), row_sum)

    core = pattern[:, np.flatnonzero(shared)]
    transposed, core_count, core_sum = core.T, column_count[shared > 0], column_sum[shared > 0]

    def settle(row: Floats, sums: Floats, counts: Floats) -> Floats:
        for _ in range(_MAX_PASSES):
            column = -(core_sum + transposed @ row) / core_count
            row, before = -(sums + core @ column) / counts, row
            if np.abs(row - before).max(initial=0) < _SETTLED:
                break
        return row

    row = settle(-row_sum / row_count, row_sum, row_count)
    anchored, wanted = _anchors(program, row)
    weight = _ANCHOR * row_count * anchored
    row = np.rint(settle(row, row_sum - weight * wanted, row_count + weight))
    column = -(column_sum + pattern.T @ row) / np.maximum(column_count, 1)
    return np.exp2(row), np.exp2(np.rint(column))


def _anchors(program: LinearProgram, row: Floats) -> tuple[Floats, Floats]:
    """By row: 1 if it has a right-hand side to go by, and the exponent that would make it the usual one."""
    forced = np.maximum(program.row_lower, -program.row_upper)
    anchored = (forced > _NOTHING) & (forced < np.inf)
    usual = _quantile(forced * np.exp2(row), 0.5) or 1.0
    wanted = np.log2(usual) - np.log2(np.where(anchored, forced, 1))
    return (anchored & (np.abs(wanted - row) < _ANCHOR_REACH)).astype(float), wanted


def _significant(matrix: sparse.csr_array) -> tuple[Floats, Floats]:
    """By entry: 1 unless it is zero or rounding dust, which would drag the means down; and its logarithm."""
    logs = np.log2(np.maximum(np.abs(matrix.data), 1e-300), dtype=float)
    counted = np.abs(matrix.data) > _DUST
    if logs.size and logs.max() - logs.min() > _NEGLIGIBLE:
        rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
        row_top, column_top = (np.full(size, -np.inf) for size in matrix.shape)
        np.maximum.at(row_top, rows, logs)
        np.maximum.at(column_top, matrix.indices, logs)
        counted &= logs > np.minimum(row_top[rows], column_top[matrix.indices]) - _NEGLIGIBLE
    return counted.astype(float), logs


def _typical_quantity(program: LinearProgram, row: Floats, column: Floats) -> float | None:
    """A bound that rules out zero, such as a demand, cannot be a stand-in for "unlimited", so those lead."""
    rows = np.array([program.row_lower, -program.row_upper])
    rows = np.where(np.abs(rows) > _NOTHING, rows, 0.0) * row
    if demand := _quantile(rows.max(axis=0), 0.5):
        return demand
    columns = np.array([program.lower, -program.upper]) / column
    return _quantile(columns.max(axis=0), 0.5) or _quantile(np.abs(np.append(rows, columns)), 0.25)


def _typical_cost(costs: Floats) -> float | None:
    """The median, unless most costs are penalties or tie-breakers.

    The smallest costs must then stay clear of the tolerance, and the largest of 1e10, where HiGHS gives up.
    """
    costs = costs[costs > _LOST * costs.max(initial=0)]
    median, small = _quantile(costs, 0.5), _quantile(costs, 0.01)
    if median is None or small is None:
        return None
    typical = min(median, small * 2**16)
    return float(np.clip(costs.max() / 2**22, typical, typical * 2**12))


def _quantile(values: Floats, share: float) -> float | None:
    """Among the finite values that are more than dust."""
    values = values[(values > _DUST) & (values < np.inf)]
    rank = int(share * values.size)
    return float(np.partition(values, rank)[rank]) if values.size else None


def _factor(typical: float | None, target: float) -> float:
    return 1.0 if typical is None else float(np.exp2(np.rint(np.log2(target) - np.log2(typical))))
