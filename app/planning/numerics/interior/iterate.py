"""A program in the order of its pattern, and the point from which the iterations start.

Every unknown has a value: a column's own, or a row's activity. Each finite bound on a value that may move is
a *side*, with a slack and a multiplier that stay positive.
"""

from typing import NamedTuple

import numpy as np

from app.planning.numerics.interior.pattern import Indices, Pattern
from app.planning.numerics.program import Bools, Floats, LinearProgram
from app.planning.numerics.scaling import TYPICAL_COST, TYPICAL_QUANTITY

_COLD = 4.0
_RETREAT, _MORE_SLACK, _MORE_MULTIPLIER = 1e-3, 0.2, 0.01  # as shares of the typical


class Problem(NamedTuple):
    cost: Floats
    curvature: Floats
    is_curved: bool
    moves: Bools
    width: Floats
    owner: Indices
    """This and the rest are by side."""
    sign: Floats
    """1 for a lower bound, -1 for an upper."""
    limit: Floats
    weight: Floats
    """On the central path, slack times multiplier is in proportion to it."""


class Iterate(NamedTuple):
    value: Floats
    dual: Floats
    """Zero for a column."""
    slack: Floats
    multiplier: Floats


def arrange(pattern: Pattern, program: LinearProgram, curvature: Floats, weights: Floats) -> Problem:
    none = np.zeros(len(program.row_lower))
    lower, upper = _bounds(pattern, program)
    moves, limits = lower < upper, np.stack([lower, upper], axis=1)
    sides = np.flatnonzero(np.isfinite(limits) & moves[:, np.newaxis])
    owner = sides >> 1
    return Problem(
        np.append(program.cost, none)[pattern.order],
        np.append(curvature, none)[pattern.order],
        bool(curvature.any()),
        moves,
        np.subtract(upper, lower),
        owner.astype(np.uint32),
        np.where(sides & 1, -1.0, 1.0),
        limits.ravel()[sides],
        weights[pattern.order[owner]],
    )


def cold_start(pattern: Pattern, program: LinearProgram, problem: Problem) -> Iterate:
    """As near zero as is well inside the bounds, with multipliers that pay for the costs."""
    lower, upper = _bounds(pattern, program)
    room = np.minimum((upper - lower) / 2, _COLD * TYPICAL_QUANTITY)
    value = np.clip(0, lower + room, upper - room)
    owner, sign = problem.owner, problem.sign
    slack = np.maximum(sign * (value[owner] - problem.limit), _COLD * TYPICAL_QUANTITY)
    multiplier = _COLD**2 * TYPICAL_QUANTITY * TYPICAL_COST * problem.weight / slack
    multiplier += np.maximum(0, sign * problem.cost[owner])
    return _with_row_duals(pattern, problem, Iterate(value, np.zeros(len(value)), slack, multiplier))


def warm_start(
    pattern: Pattern, program: LinearProgram, problem: Problem, x: Floats, duals: Floats
) -> Iterate:
    """An earlier answer, drawn back until no slack times its multiplier is near zero.

    First the smaller of each pair grows. Then both do, or the steps would jam where the optimum has moved.
    """
    lower, upper = _bounds(pattern, program)
    value = np.clip(np.append(x, program.matrix @ x)[pattern.order], lower, upper)
    dual = np.append(np.zeros(len(x)), duals)[pattern.order]
    price = np.append(program.cost - program.matrix.T @ duals, duals)[pattern.order]
    price += problem.curvature * value
    owner, sign, unit = problem.owner, problem.sign, TYPICAL_COST * problem.weight
    lead = (
        sign * (value[owner] - problem.limit) / TYPICAL_QUANTITY - np.maximum(0, sign * price[owner]) / unit
    )
    larger = (np.abs(lead) + np.sqrt(lead**2 + 4 * _RETREAT)) / 2
    slack = np.where(lead > 0, larger, _RETREAT / larger)
    slack, multiplier = TYPICAL_QUANTITY * (slack + _MORE_SLACK), unit * (_RETREAT / slack + _MORE_MULTIPLIER)
    return _with_row_duals(pattern, problem, Iterate(value, dual, slack, multiplier))


def _bounds(pattern: Pattern, program: LinearProgram) -> tuple[Floats, Floats]:
    lower, upper = np.append(program.lower, program.row_lower), np.append(program.upper, program.row_upper)
    return lower[pattern.order], upper[pattern.order]


def _with_row_duals(pattern: Pattern, problem: Problem, point: Iterate) -> Iterate:
    """An inequality's dual is that of its sides, now and after every step, so its sign is right."""
    of_sides = np.bincount(problem.owner, problem.sign * point.multiplier, len(point.dual))
    return point._replace(dual=np.where(pattern.is_row & problem.moves, of_sides, point.dual))
