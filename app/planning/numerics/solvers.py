"""Solves a linear program: scale, ask one solver after another, and accept only what checks out."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from app.planning.numerics.backends import Claim, process
from app.planning.numerics.diagnosis import diagnose
from app.planning.numerics.optimality import certify
from app.planning.numerics.program import NO_LIMITS, Limits, LinearProgram, Solution, Stop
from app.planning.numerics.scaling import Scaling
from app.planning.numerics.tidy import has_impossible_bounds, tidy

Solver = Literal["auto", "highs", "piqp", "ortools"]

_SIMPLEX_ROWS = 5_000
_SIMPLEX_ENTRIES = 200_000


@dataclass(frozen=True)
class _Attempt:
    solver: str
    careful: bool
    scaling: Scaling


def solve(program: LinearProgram, solver: Solver = "auto", limits: Limits = NO_LIMITS) -> Solution:
    """Every `optimal`, `infeasible` and `unbounded` is verified here. `solver` says who is asked first."""
    if solver not in get_args(Solver):
        raise ValueError(f"Unknown solver {solver!r}: choose from {', '.join(get_args(Solver))}")
    stop = limits.start()
    program = tidy(program)
    first = _suited_to(program) if solver == "auto" else solver
    if has_impossible_bounds(program):
        return Solution.without_optimum("infeasible", program, first)
    return _climb(program, first, stop, in_doubt=True)


def _suited_to(program: LinearProgram) -> str:
    """A vertex is the tidier answer, so the simplex method gets whatever it finishes quickly."""
    small = program.matrix.shape[0] <= _SIMPLEX_ROWS and program.matrix.nnz <= _SIMPLEX_ENTRIES
    return "highs" if small else "piqp"


def _ladder(program: LinearProgram, first: str) -> Iterator[_Attempt]:
    order = dict.fromkeys([first, _suited_to(program), "highs", "piqp"])
    scaling = Scaling.of(program)
    for solver in order:
        yield _Attempt(solver, False, scaling)
        yield _Attempt(solver, True, scaling)
    uniform = Scaling.uniform(program)
    yield _Attempt(_suited_to(program), True, uniform)
    if first != "ortools":
        yield _Attempt("ortools", False, scaling)
    yield _Attempt("ortools", True, uniform)


def _climb(program: LinearProgram, first: str, stop: Stop, in_doubt: bool) -> Solution:
    """`in_doubt` is whether the program might have no optimum."""
    for retries, attempt in enumerate(_ladder(program, first)):
        scaling, solver = attempt.scaling, attempt.solver
        scaled = scaling.apply(program)
        claim = _ask(attempt, scaled, stop)
        if claim.status == "interrupted":
            return Solution.without_optimum("interrupted", program, solver, retries)
        # Small rows must hold both in scaled units and in the caller's.
        if optimum := certify(scaled, claim.x, claim.duals, np.clip(scaling.row, 1e-4, 1)):
            x, duals = optimum.x * scaling.column + 0.0, optimum.duals * scaling.row / scaling.cost + 0.0
            objective, bound = optimum.objective / scaling.cost, optimum.bound / scaling.cost
            return Solution("optimal", x, duals, objective, bound, solver, retries)
        if in_doubt and (claim.status != "optimal" or attempt.careful):
            in_doubt = False
            if verdict := diagnose(scaled, lambda test: _climb(tidy(test), first, stop, in_doubt=False)):
                return Solution.without_optimum(verdict, program, solver, retries)
    return Solution.without_optimum("failed", program, solver, retries)


def _ask(attempt: _Attempt, scaled: LinearProgram, stop: Stop) -> Claim:
    if stop():
        return Claim("interrupted")
    if not (scaled.lower < scaled.upper)[scaled.matrix.indices].any():
        return _each_column_alone(scaled)
    return process.run(attempt.solver, scaled, attempt.careful, stop)


def _each_column_alone(program: LinearProgram) -> Claim:
    """When no row holds a column that can move, each goes to its cheaper bound."""
    idle = np.clip(0, program.lower, program.upper)
    x = np.select([program.cost > 0, program.cost < 0], [program.lower, program.upper], idle)
    return Claim("optimal" if np.isfinite(x).all() else "unbounded", x, np.zeros(program.row_lower.size))
