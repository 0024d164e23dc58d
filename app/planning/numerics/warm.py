"""A linear program that is changed a little and solved again, many times."""

from dataclasses import replace
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from app.planning.numerics import solvers
from app.planning.numerics.backends import highs
from app.planning.numerics.optimality import FEASIBILITY, dual_bound, gap_is_closed
from app.planning.numerics.program import NO_LIMITS, Floats, Ints, Limits, LinearProgram, Solution, Stop
from app.planning.numerics.tidy import tidy, tidy_matrix

_UNWATCHED_PIVOTS = 300  # asking whether to stop takes the interpreter's lock, which a short solve is spared
_NOISE = 2 * FEASIBILITY  # HiGHS's own tolerance, and room for rounding


class WarmProgram:
    """Keeps HiGHS's model and basis. It does not scale: the caller does, once. Use one for each thread."""

    def __init__(self, program: LinearProgram) -> None:
        program = tidy(program)
        self._columns = program.cost.size
        self._cost = program.cost
        self._lower = np.append(program.lower, program.row_lower)
        self._upper = np.append(program.upper, program.row_upper)
        self._matrix, self._transposed = program.matrix, program.matrix.T
        self._load()

    @property
    def program(self) -> LinearProgram:
        """A copy of the program as it now stands."""
        lower, row_lower = np.split(self._lower.copy(), [self._columns])
        upper, row_upper = np.split(self._upper.copy(), [self._columns])
        return LinearProgram(self._cost.copy(), lower, upper, self._matrix.copy(), row_lower, row_upper)

    def set_costs(self, columns: Ints, values: Floats) -> None:
        self._cost[columns] = values
        self._note(self._model.changeColsCost(len(columns), _int32(columns), self._cost[columns]))

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        lowers, uppers = self._lower[: self._columns], self._upper[: self._columns]
        lowers[columns], uppers[columns] = lower, upper
        self._note(
            self._model.changeColsBounds(len(columns), _int32(columns), lowers[columns], uppers[columns])
        )

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        lowers, uppers = self._lower[self._columns :], self._upper[self._columns :]
        lowers[rows], uppers[rows] = lower, upper
        self._note(self._model.changeRowsBounds(len(rows), _int32(rows), lowers[rows], uppers[rows]))

    def add_rows(self, matrix: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        matrix = tidy_matrix(matrix)
        count = matrix.shape[0]
        lower, upper = np.full(count, lower, float), np.full(count, upper, float)
        self._matrix = sparse.vstack([self._matrix, matrix], format="csr")
        self._transposed = self._matrix.T
        self._lower, self._upper = np.append(self._lower, lower), np.append(self._upper, upper)
        self._note(
            self._model.addRows(count, lower, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
        )

    def solve(self, limits: Limits = NO_LIMITS) -> Solution:
        stop = limits.start()
        if solution := self._attempt(stop, retries=0):
            return solution
        self._load()
        if solution := self._attempt(stop, retries=1):
            return solution
        solution = solvers.solve(self.program, limits=Limits(cancelled=stop))
        return replace(solution, retries=solution.retries + 2)

    def _load(self) -> None:
        self._model: Any = highs.load(tidy(self.program))  # highspy's stubs lack some of its methods
        highs.configure(self._model, presolve="off", simplex_iteration_limit=_UNWATCHED_PIVOTS)
        self._in_step = (self._model.getNumRow(), self._model.getNumCol()) == self._matrix.shape

    def _note(self, status: highspy.HighsStatus) -> None:
        """A change that HiGHS refuses, such as a repeated index, makes the next solve reload the model."""
        if status == highspy.HighsStatus.kError:
            self._in_step = False

    def _attempt(self, stop: Stop, retries: int) -> Solution | None:
        if stop():
            return Solution.without_optimum("interrupted", self.program, "highs", retries)
        if not self._in_step:
            return None
        self._pivot(stop)
        claim = highs.claim(self._model)
        if claim.status == "optimal":
            return self._checked(claim.x, claim.duals, retries)
        if claim.status == "interrupted" or (claim.status == "infeasible" and self._ray_proves_infeasible()):
            return Solution.without_optimum(claim.status, self.program, "highs", retries)
        return None

    def _pivot(self, stop: Stop) -> None:
        model = self._model
        highs.solve(model)
        if model.getModelStatus() == highspy.HighsModelStatus.kIterationLimit:
            highs.configure(model, simplex_iteration_limit=highs.pivot_limit(self._matrix))
            highs.pivot_until(model, stop)
            highs.configure(model, simplex_iteration_limit=_UNWATCHED_PIVOTS)

    def _checked(self, x: Floats, duals: Floats, retries: int) -> Solution | None:
        lower, upper = self._lower, self._upper
        x = np.minimum(np.maximum(x, lower[: self._columns]), upper[: self._columns])
        values = np.concatenate((x, self._matrix @ x))
        misses = np.maximum(lower - values, values - upper)
        if not misses.max(initial=0) <= _NOISE:
            sizes = np.concatenate((np.abs(x), abs(self._matrix) @ np.abs(x)))
            if not (misses <= _NOISE + FEASIBILITY / 10 * sizes).all():
                return None
        prices = np.concatenate((self._cost - self._transposed @ duals, duals))
        objective = float((self._cost * x).sum())
        bound = dual_bound(prices, values, lower, upper, _NOISE)
        if not gap_is_closed(objective, bound):
            return None
        return Solution("optimal", x, duals, objective, min(bound, objective), "highs", retries)

    def _ray_proves_infeasible(self) -> bool:
        """Farkas's lemma: with no costs, a feasible program has no positive dual bound."""
        _, found, ray = self._model.getDualRay()
        if not found or not np.any(ray):
            return False
        duals = np.asarray(ray) / np.abs(ray).max()
        prices = np.concatenate((-(self._transposed @ duals), duals))
        return dual_bound(prices, np.zeros(prices.size), self._lower, self._upper, 1e-14) > _NOISE


def _int32(indices: Ints) -> np.ndarray[tuple[int, ...], np.dtype[np.int32]]:
    return np.asarray(indices, np.int32)
