"""Checks a claimed optimum of a scaled program, taking nothing on the solver's word."""

from dataclasses import dataclass

import numpy as np

from app.planning.numerics.program import Floats, LinearProgram
from app.planning.numerics.scaling import TYPICAL_QUANTITY

FEASIBILITY = 1e-7
"""The share of a row's size, or of a reduced cost's, by which it may be wrong."""
GAP = 1e-7
_UNLIMITED = 1e3  # a bound this many times further out than the point is as good as none
_DUST = 1e-4


@dataclass(frozen=True)
class Optimum:
    x: Floats
    duals: Floats
    objective: float
    bound: float


def certify(
    program: LinearProgram, x: Floats, duals: Floats, row_floor: Floats, leeway: float = 0.0
) -> Optimum | None:
    """The point, tidied, if it is feasible and the duals prove it optimal, or within `leeway` of that.

    A row whose terms are all small is measured against its `row_floor`.
    """
    if (duals.size, x.size) != program.matrix.shape or not (
        np.isfinite(x).all() and np.isfinite(duals).all()
    ):
        return None
    duals = np.where(np.isinf(np.where(duals > 0, program.row_lower, program.row_upper)), 0.0, duals)
    x = np.clip(x, program.lower, program.upper)
    allowed = FEASIBILITY * np.maximum(row_floor, _largest_terms(program, x))
    for point in (_snapped(program, x, allowed / 10), x):
        if not (_misses(program, point) <= allowed).all():
            continue
        terms = program.cost * point
        # When nothing scarce is used, zero duals are exact and an interior point's are only close.
        for proof in (duals, np.zeros_like(duals)):
            objective, bound = float(terms.sum()), bound_of(program, point, proof)
            is_near = 0 < objective - bound <= leeway
            if is_near or gap_is_closed(objective, bound, _least_objective(program, terms)):
                return Optimum(point, proof, objective, min(bound, objective))
    return None


def is_nearly_feasible(program: LinearProgram, x: Floats) -> bool:
    if not np.isfinite(x).all():
        return False
    x = np.clip(x, program.lower, program.upper)
    return bool((_misses(program, x) <= 1e-3 * np.maximum(1, _largest_terms(program, x))).all())


def dual_bound(prices: Floats, values: Floats, lower: Floats, upper: Floats, noise: Floats | float) -> float:
    """The Lagrangian's least value. Each array lists the columns, then the rows.

    `prices` are the reduced costs and duals; each is paid at the bound its sign points to. A price within
    `noise` of zero that points to an unlimited bound is paid as if its value could move by its own size.
    """
    sides = np.where(prices > 0, lower, upper)
    sizes = np.abs(values)
    excused = (np.abs(prices) <= noise) & (np.abs(sides) > _UNLIMITED * (sizes + 1))
    return float((prices * np.where(excused, values - np.copysign(sizes, prices), sides)).sum())


def gap_is_closed(objective: float, bound: float, least_objective: float = 1.0) -> bool:
    return abs(objective - bound) <= GAP * max(abs(objective), least_objective)


def _least_objective(program: LinearProgram, terms: Floats) -> float:
    """What stands in for an objective that is zero, or whose terms cancel."""
    cheapest = TYPICAL_QUANTITY * np.abs(program.cost[program.cost != 0]).min(initial=np.inf)
    return float(max(np.clip(cheapest, 1e-3, 1), 1e-4 * np.abs(terms).sum()))


def bound_of(program: LinearProgram, x: Floats, duals: Floats) -> float:
    """The value of the duals. `x` only tells which bounds are as good as none."""
    matrix = program.matrix
    sizes = np.abs(program.cost) + abs(matrix).T @ np.abs(duals)
    return dual_bound(
        prices=np.append(program.cost - matrix.T @ duals, duals),
        values=np.append(x, matrix @ x),
        lower=np.append(program.lower, program.row_lower),
        upper=np.append(program.upper, program.row_upper),
        noise=FEASIBILITY * (1 + np.append(sizes, np.zeros_like(duals))),
    )


def _misses(program: LinearProgram, x: Floats) -> Floats:
    activity = program.matrix @ x
    misses: Floats = np.maximum(program.row_lower - activity, activity - program.row_upper).clip(min=0)
    return misses


def _largest_terms(program: LinearProgram, x: Floats) -> Floats:
    matrix = program.matrix
    largest = np.zeros(matrix.shape[0])
    filled = np.diff(matrix.indptr) > 0
    largest[filled] = np.maximum.reduceat(np.abs(matrix.data * x[matrix.indices]), matrix.indptr[:-1][filled])
    return largest


def _snapped(program: LinearProgram, x: Floats, allowed: Floats) -> Floats:
    """Moves values that hover by a bound onto it, except in the rows that this would upset."""
    nearest = np.where(x - program.lower <= program.upper - x, program.lower, program.upper)
    distance = np.abs(x - nearest)
    moves = (distance > 0) & (distance <= _DUST)
    allowed = np.maximum(allowed, _misses(program, x))
    # An upset row first gives up its longest moves, which are the likeliest to be real values.
    for kept in (1e-5, 1e-6, 1e-7, 1e-8, 0, 0, 0, 0):
        point = np.where(moves, nearest, x)
        upset = np.flatnonzero(_misses(program, point) > allowed)
        if not upset.size:
            return point
        involved = program.matrix[upset].indices
        moves[involved] &= distance[involved] <= kept
    return x
