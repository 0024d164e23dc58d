"""HiGHS's dual simplex."""

from typing import Any

import highspy
import numpy as np
from highspy._core import _Highs
from scipy import sparse

from app.planning.numerics.backends import Claim
from app.planning.numerics.program import Bools, LinearProgram, Status, Stop

_STATUSES: dict[highspy.HighsModelStatus, Status] = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnbounded: "unbounded",
    highspy.HighsModelStatus.kInterrupt: "interrupted",
}
_EACH_PIVOT = highspy.cb.HighsCallbackType.kCallbackSimplexInterrupt


def runs_in_process(program: LinearProgram) -> bool:
    """Presolve and the first factorisation cannot be interrupted."""
    return bool(program.matrix.nnz <= 200_000)


def run(program: LinearProgram, careful: bool, stop: Stop) -> Claim:
    model = load(program)
    if careful:
        model.setOptionValue("presolve", "off")
        model.setOptionValue("primal_feasibility_tolerance", 1e-10)
        model.setOptionValue("dual_feasibility_tolerance", 1e-10)
    pivot_until(model, stop)
    return claim(model)


def load(program: LinearProgram, integer: Bools | None = None) -> _Highs:
    # The plain class, as the friendly one refers to itself and so keeps its memory until a collection.
    model = _Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("threads", 1)
    matrix = program.matrix
    if integer is None:
        model.setOptionValue("solver", "simplex")
        model.setOptionValue("small_matrix_value", 1e-12)
        model.setOptionValue("simplex_iteration_limit", pivot_limit(matrix))
    rows, columns = matrix.shape
    model.passModel(
        columns,
        rows,
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        program.cost,
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        matrix.indptr,
        matrix.indices,
        matrix.data,
        np.zeros(columns, np.int32) if integer is None else integer.astype(np.int32),
    )
    return model


def pivot_limit(matrix: sparse.csr_array) -> int:
    """Far more than any solve needs, so that one which cycles gives way to the next attempt."""
    return min(10_000 + 100 * int(sum(matrix.shape)), 2**31 - 1)


def pivot(model: _Highs) -> None:
    if model.run() == highspy.HighsStatus.kError and model.getModelStatus().name == "kNotset":
        # HiGHS refuses to run if other code gave this thread a pool of another size. Simplex uses no pool.
        model.setOptionValue("threads", 0)
        model.run()


def pivot_until(model: _Highs, stop: Stop) -> None:
    def ask(kind: Any, message: str, progress: Any, reply: Any, data: Any) -> None:
        reply.user_interrupt = bool(stop())

    model.setCallback(ask, None)
    model.startCallback(_EACH_PIVOT)
    try:
        pivot(model)
    finally:
        model.stopCallback(_EACH_PIVOT)


def claim(model: _Highs) -> Claim:
    status = _STATUSES.get(model.getModelStatus(), "failed")
    if status != "optimal":
        return Claim(status)
    solution = model.getSolution()
    return Claim(status, np.array(solution.col_value, float), np.array(solution.row_dual, float))
