"""A master problem with no proximal term, as a linear program that gains and loses columns and rows."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from app.planning.numerics.backends import highs
from app.planning.numerics.program import Bools, Floats, Ints, LinearProgram

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4


class Vertex(NamedTuple):
    objective: float
    x: Floats
    reduced: Floats
    activity: Floats
    duals: Floats


class GrowingProgram:
    """The caller scales it. Nothing is checked, so its answers may guide a proof, but are none."""

    def __init__(self, program: LinearProgram) -> None:
        self._model: Any = highs.load(program)  # highspy's stubs lack some of its methods
        highs.configure(self._model, presolve="off", simplex_scale_strategy=0)
        self._is_feasible = False

    def add_columns(self, cost: Floats, entries: Floats) -> None:
        """`entries` is by column and row. The columns may be anything from zero up."""
        count, (column, row) = len(cost), np.nonzero(entries)
        starts, limits = np.searchsorted(column, np.arange(count)), (np.zeros(count), np.full(count, np.inf))
        self._model.addCols(count, cost, *limits, len(row), starts, row, entries[column, row])

    def add_rows(self, least: Floats, entries: Floats) -> None:
        matrix, most = sparse.csr_array(entries), np.full(len(least), np.inf)
        self._model.addRows(len(least), least, most, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
        self._is_feasible = False

    def allow(self, columns: Ints, allowed: Bools) -> None:
        """Those not allowed are held at zero."""
        count = len(columns)
        self._model.changeColsBounds(count, columns, np.zeros(count), np.where(allowed, np.inf, 0.0))
        self._is_feasible = False

    def drop(self, columns: Ints, rows: Ints) -> None:
        """The basis is kept if none of the columns is in it, and all of the rows are slack."""
        self._model.deleteCols(len(columns), columns)
        self._model.deleteRows(len(rows), rows)

    def solve(self) -> Vertex | None:
        model = self._model
        highs.configure(model, simplex_strategy=_PRIMAL_SIMPLEX if self._is_feasible else _DUAL_SIMPLEX)
        for _ in range(2):
            highs.solve(model)
            if (claim := highs.claim(model)).status == "optimal":
                self._is_feasible, solution = True, model.getSolution()
                reduced, activity = np.array(solution.col_dual), np.array(solution.row_value)
                return Vertex(model.getObjectiveValue(), claim.x, reduced, activity, claim.duals)
            model.clearSolver()
        return None
