"""Tells why a scaled program has no optimum, from two programs that always have one."""

from collections.abc import Callable

import numpy as np

from app.planning.numerics.elastic import elastic
from app.planning.numerics.program import Floats, LinearProgram, Solution, Status

_CLEARLY = 1e-7


def diagnose(program: LinearProgram, solve: Callable[[LinearProgram], Solution]) -> Status | None:
    """`infeasible` or `unbounded` when that is proven, `interrupted`, or else None."""
    rows, columns = program.matrix.shape
    hard = np.full(columns, np.inf)
    nearest = solve(elastic(program, np.ones(rows), hard, hard).program)
    if nearest.status != "optimal":
        return "interrupted" if nearest.status == "interrupted" else None
    if nearest.bound > _CLEARLY:
        return "infeasible"
    if not np.isinf(np.where(program.cost > 0, program.lower, program.upper))[program.cost != 0].any():
        return None
    ray = solve(_directions(program))
    if ray.status != "optimal":
        return "interrupted" if ray.status == "interrupted" else None
    return "unbounded" if ray.objective < -_CLEARLY * max(1, np.abs(program.cost * ray.x).sum()) else None


def _directions(program: LinearProgram) -> LinearProgram:
    """The directions in which a feasible point can move for ever, cut off at length one."""

    def recede(bounds: Floats, reach: float) -> Floats:
        return np.where(np.isfinite(bounds), 0.0, reach)

    return LinearProgram(
        cost=program.cost,
        lower=recede(program.lower, -1),
        upper=recede(program.upper, 1),
        matrix=program.matrix,
        row_lower=recede(program.row_lower, -np.inf),
        row_upper=recede(program.row_upper, np.inf),
    )
