"""Solves a linear program: scale, ask one solver after another, and accept only what checks out."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from app.planning.numerics.backends import Claim, process
from app.planning.numerics.choice import suited_to
from app.planning.numerics.diagnosis import diagnose
from app.planning.numerics.optimality import certify, is_nearly_feasible
from app.planning.numerics.program import NO_LIMITS, Limits, LinearProgram, Solution, Stop
from app.planning.numerics.scaling import Scaling
from app.planning.numerics.tidy import has_impossible_bounds, tidy

Solver = Literal["auto", "highs", "piqp", "ortools"]


@dataclass(frozen=True)
class _Attempt:
    solver: str
    careful: bool = False
    """Tighter tolerances and fewer short cuts."""
    equilibrated: bool = True
    bare: bool = False
    """Without the solver's own presolve."""


def solve(
    program: LinearProgram, solver: Solver = "auto", limits: Limits = NO_LIMITS, *, presolved: bool = False
) -> Solution:
    """Every `optimal`, `infeasible` and `unbounded` is verified here. `solver` says who is asked first."""
    if solver not in get_args(Solver):
        raise ValueError(f"Unknown solver {solver!r}: choose from {', '.join(get_args(Solver))}")
    stop = limits.start()
    program = tidy(program)
    suited = suited_to(program)
    first = suited if solver == "auto" else solver
    if has_impossible_bounds(program):
        return Solution.without_optimum("infeasible", program, first)
    bare = [_Attempt(first, bare=True)] if presolved and first == "highs" else []
    return _climb(program, bare + _ladder(first, suited), stop, in_doubt=True)


def _ladder(first: str, suited: str) -> list[_Attempt]:
    return [
        _Attempt(solver, careful, equilibrated)
        for solver in dict.fromkeys([first, suited, "highs", "piqp", "ortools"])
        for careful, equilibrated in ((False, True), (True, True), (False, False))
    ]


def _climb(program: LinearProgram, ladder: list[_Attempt], stop: Stop, in_doubt: bool) -> Solution:
    """`in_doubt` is whether the program might have no optimum."""
    scaling = Scaling.of(program)
    scaled = scaling.apply(program)
    row_floor = np.clip(scaling.row, 1e-4, 1)  # small rows must hold in scaled units and in the caller's
    for retries, attempt in enumerate(ladder):
        if attempt.equilibrated:
            claim = _ask(attempt, scaled, stop)
        else:
            claim = _ask_as_given(attempt, program, scaling, stop)
        if claim.status == "interrupted":
            return Solution.without_optimum("interrupted", program, attempt.solver, retries)
        if found := certify(scaled, claim.x, claim.duals, row_floor):
            # Adding zero clears negative zeros.
            x, duals = found.x * scaling.column + 0.0, found.duals * scaling.row / scaling.cost + 0.0
            objective, bound = found.objective / scaling.cost, found.bound / scaling.cost
            return Solution("optimal", x, duals, objective, bound, attempt.solver, retries)
        # A near miss is likelier cured by the solver's next attempt than explained by a diagnosis.
        if in_doubt and not (attempt.equilibrated and _is_near_miss(scaled, claim)):
            in_doubt = False
            if verdict := diagnose(scaled, lambda test: _climb(tidy(test), ladder, stop, in_doubt=False)):
                return Solution.without_optimum(verdict, program, attempt.solver, retries)
    return Solution.without_optimum("failed", program, attempt.solver, retries)


def _is_near_miss(scaled: LinearProgram, claim: Claim) -> bool:
    stopped_short = claim.status in ("optimal", "failed") and claim.x.size == scaled.cost.size
    return stopped_short and is_nearly_feasible(scaled, claim.x)


def _ask_as_given(attempt: _Attempt, program: LinearProgram, scaling: Scaling, stop: Stop) -> Claim:
    """Solves with the caller's matrix, but answers in the units of `scaling`, where the check is fair."""
    plain = Scaling.uniform(program)
    claim = _ask(attempt, plain.apply(program), stop)
    if not claim.x.size:
        return claim
    duals = claim.duals * (plain.row / scaling.row) * (scaling.cost / plain.cost)
    return Claim(claim.status, claim.x * (plain.column / scaling.column), duals)


def _ask(attempt: _Attempt, scaled: LinearProgram, stop: Stop) -> Claim:
    if stop():
        return Claim("interrupted")
    if not (scaled.lower < scaled.upper)[scaled.matrix.indices].any():
        return _each_column_alone(scaled)
    return process.run("highs_bare" if attempt.bare else attempt.solver, scaled, attempt.careful, stop)


def _each_column_alone(program: LinearProgram) -> Claim:
    """When no row holds a column that can move, each goes to its cheaper bound."""
    idle = np.clip(0, program.lower, program.upper)
    x = np.select([program.cost > 0, program.cost < 0], [program.lower, program.upper], idle)
    return Claim("optimal" if np.isfinite(x).all() else "unbounded", x, np.zeros(program.row_lower.size))
