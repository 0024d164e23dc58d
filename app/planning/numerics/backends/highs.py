"""HiGHS's dual simplex."""

from collections.abc import Callable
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
Event = highspy.cb.HighsCallbackType


def runs_in_process(program: LinearProgram) -> bool:
    """Presolve and the first factorisation cannot be interrupted."""
    return bool(program.matrix.nnz <= 200_000)


def run(program: LinearProgram, careful: bool, stop: Stop) -> Claim:
    model = load(program)
    if careful:
        configure(model, presolve="off", primal_feasibility_tolerance=1e-10, dual_feasibility_tolerance=1e-10)
    pivot_until(model, stop)
    return claim(model)


def load(program: LinearProgram, integer: Bools | None = None) -> _Highs:
    """The model is left empty if HiGHS refuses it, as for an entry of 1e15 or a lower bound of 1e20."""
    # The plain class, as the friendly one refers to itself and so keeps its memory until a collection.
    model, matrix = _Highs(), program.matrix
    configure(model, output_flag=False, threads=1)
    if integer is None:  # in a search, the smallest entry kept is also what counts as zero in every test
        configure(
            model, solver="simplex", small_matrix_value=1e-12, simplex_iteration_limit=pivot_limit(matrix)
        )
    rows, columns = matrix.shape
    passed = model.passModel(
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
    if passed == highspy.HighsStatus.kError:
        model.clearModel()
    return model


def configure(model: _Highs, **options: bool | float | str) -> None:
    """HiGHS would go on with its default in place of an option that it refuses."""
    for name, value in options.items():
        if model.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses {value!r} for its option {name}")


def pivot_limit(matrix: sparse.csr_array) -> int:
    """Far more than any solve needs, so that one which cycles gives way to the next attempt."""
    return min(10_000 + 100 * int(sum(matrix.shape)), 2**31 - 1)


def solve(model: _Highs) -> None:
    if model.run() == highspy.HighsStatus.kError and model.getModelStatus().name == "kNotset":
        # HiGHS refuses to run if other code gave this thread a pool of another size.
        configure(model, threads=0)
        model.run()


def solve_watched(model: _Highs, watch: Callable[[Event, Any], bool], *events: Event) -> None:
    """`watch` takes each event with HiGHS's figures, and says whether to stop.

    What it raises is raised from here. HiGHS would swallow it, and report a failure of its own.
    """
    raised: list[BaseException] = []

    def call(event: Event, message: str, figures: Any, reply: Any, data: Any) -> None:
        try:
            must_stop = bool(raised or watch(event, figures))
        except BaseException as error:
            raised.append(error)
            must_stop = True
        if event != Event.kCallbackMipImprovingSolution:  # which takes no reply
            reply.user_interrupt = must_stop

    model.setCallback(call, None)
    for event in events:
        model.startCallback(event)
    solve(model)
    for event in events:
        model.stopCallback(event)
    if raised:
        raise raised[0]


def pivot_until(model: _Highs, stop: Stop) -> None:
    solve_watched(model, lambda event, figures: stop(), Event.kCallbackSimplexInterrupt)


def claim(model: _Highs) -> Claim:
    """An optimum that misses HiGHS's own tolerances has the status "unknown", and may yet pass ours."""
    ending = model.getModelStatus()
    status = _STATUSES.get(ending, "failed")
    if status == "optimal" or ending == highspy.HighsModelStatus.kUnknown:
        solution = model.getSolution()
        if solution.value_valid and solution.dual_valid:
            return Claim(status, np.array(solution.col_value, float), np.array(solution.row_dual, float))
    return Claim("failed" if status == "optimal" else status)
