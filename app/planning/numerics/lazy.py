"""A linear program with groups of rows of which few can bind, such as the cuts under one convex function.

Those rows join only once a solution breaks them. A solution that breaks none solves the whole program, and
the bound of the rows so far holds for it too.
"""

from dataclasses import replace

import numpy as np

from app.planning.numerics import solvers
from app.planning.numerics.choice import suited_to
from app.planning.numerics.optimality import FEASIBILITY
from app.planning.numerics.program import NO_LIMITS, Floats, Ints, Limits, LinearProgram, Solution
from app.planning.numerics.scaling import Scaling
from app.planning.numerics.warm import WarmProgram

_ROWS_AT_ONCE = 16  # of each group: a round costs far more than a few idle rows


class LazyProgram:
    """Like `WarmProgram`, it does not scale, and serves one thread. Rows that have joined stay."""

    def __init__(self, program: LinearProgram, group: Ints) -> None:
        """`group` is by row: -1 for one that is always there. The others have an upper bound only."""
        self._program, self._held, self._lazy = program, np.flatnonzero(group < 0), np.flatnonzero(group >= 0)
        self._group, self._matrix = group[self._lazy], program.matrix[self._lazy]
        self._limit = program.row_upper[self._lazy]
        """Infinite for a row that has joined."""
        self._warm = WarmProgram(_with_rows(program, self._held))

    def set_costs(self, columns: Ints, values: Floats) -> None:
        self._warm.set_costs(columns, values)

    def solve(self, limits: Limits = NO_LIMITS) -> Solution:
        clock = limits.running()
        while True:
            solution = self._warm.solve(clock())
            if solution.status == "unbounded" and (self._limit < np.inf).any():
                joining = np.flatnonzero(self._limit < np.inf)
            elif solution.status != "optimal":
                return Solution.without_optimum(solution.status, self._program, solution.solver)
            elif not len(joining := self._most_broken(solution.x)):
                break
            self._warm.add_rows(self._matrix[joining], np.full(len(joining), -np.inf), self._limit[joining])
            self._held, self._limit[joining] = np.append(self._held, self._lazy[joining]), np.inf
        duals = np.zeros(len(self._program.row_upper))
        duals[self._held] = solution.duals
        return replace(solution, duals=duals)

    def _most_broken(self, x: Floats) -> Ints:
        excess = self._matrix @ x - self._limit
        broken = np.flatnonzero(excess > FEASIBILITY)
        broken = broken[np.lexsort((-excess[broken], self._group[broken]))]
        rank = np.arange(len(broken)) - np.searchsorted(self._group[broken], self._group[broken])
        return broken[rank < _ROWS_AT_ONCE]


def solve_lazily(program: LinearProgram, group: Ints, solver: solvers.Solver, limits: Limits) -> Solution:
    """As `solvers.solve` on a presolved program. An interior point cannot resume, so it gets every row."""
    is_lazy = group >= 0
    if (
        is_lazy.any()
        and solver == "auto"
        and suited_to(_with_rows(program, np.flatnonzero(~is_lazy))) == "highs"
    ):
        solver = "highs"
    if not is_lazy.any() or solver != "highs":
        return solvers.solve(program, solver, limits, presolved=True)
    scaling = Scaling.of(program)
    found = LazyProgram(scaling.apply(program), group).solve(limits)
    if found.status != "optimal":
        return Solution.without_optimum(found.status, program, found.solver, found.retries)
    return replace(
        found,
        x=found.x * scaling.column,
        duals=found.duals * scaling.row / scaling.cost,
        objective=found.objective / scaling.cost,
        bound=found.bound / scaling.cost,
    )


def _with_rows(program: LinearProgram, rows: Ints) -> LinearProgram:
    lower, upper = program.row_lower[rows], program.row_upper[rows]
    return replace(program, matrix=program.matrix[rows], row_lower=lower, row_upper=upper)
