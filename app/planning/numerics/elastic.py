"""The program that measures how far another is from feasible."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from app.planning.numerics.program import Floats, Ints, LinearProgram


@dataclass(frozen=True)
class Elastic:
    original: LinearProgram
    program: LinearProgram
    """The original columns and rows come first, in order. A soft column bound has become a row."""

    def misses(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """How far each row is outside its bounds (negative if below), and each column below and above."""
        original = self.original
        x = x[: original.cost.size]
        activity = original.matrix @ x
        rows = np.maximum(activity - original.row_upper, 0) - np.maximum(original.row_lower - activity, 0)
        return rows, np.maximum(original.lower - x, 0), np.maximum(x - original.upper, 0)


def elastic(
    program: LinearProgram, row_weights: Floats, lower_weights: Floats, upper_weights: Floats
) -> Elastic:
    """Drops the costs, and lets each row and bound be missed at its weight per unit (`np.inf`: never)."""
    columns = program.cost.size
    soft_lower = np.isfinite(lower_weights) & np.isfinite(program.lower)
    soft_upper = np.isfinite(upper_weights) & np.isfinite(program.upper)
    # No slack can reconcile a row's two bounds when they cross, so the upper one gets a row of its own.
    crossed = np.isfinite(row_weights) & (program.row_lower > program.row_upper)

    identity = sparse.eye_array(columns, format="csr")
    matrix = sparse.vstack(
        [program.matrix, program.matrix[crossed], identity[soft_upper], identity[soft_lower]], format="csr"
    )
    ceilings = np.append(program.row_upper[crossed], program.upper[soft_upper])
    floors = program.lower[soft_lower]
    row_lower = np.concatenate([program.row_lower, np.full(ceilings.size, -np.inf), floors])
    row_upper = np.concatenate(
        [np.where(crossed, np.inf, program.row_upper), ceilings, np.full(floors.size, np.inf)]
    )
    weights = np.concatenate(
        [row_weights, row_weights[crossed], upper_weights[soft_upper], lower_weights[soft_lower]]
    )

    short = np.flatnonzero(np.isfinite(weights) & np.isfinite(row_lower))
    over = np.flatnonzero(np.isfinite(weights) & np.isfinite(row_upper))
    slacks = short.size + over.size
    relaxed = LinearProgram(
        cost=np.concatenate([np.zeros(columns), weights[short], weights[over]]),
        lower=np.append(np.where(soft_lower, -np.inf, program.lower), np.zeros(slacks)),
        upper=np.append(np.where(soft_upper, np.inf, program.upper), np.full(slacks, np.inf)),
        matrix=sparse.hstack([matrix, _slacks(short, weights.size), -_slacks(over, weights.size)], "csr"),
        row_lower=row_lower,
        row_upper=row_upper,
    )
    return Elastic(program, relaxed)


def _slacks(rows: Ints, height: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(rows.size), (rows, np.arange(rows.size))), shape=(height, rows.size))
