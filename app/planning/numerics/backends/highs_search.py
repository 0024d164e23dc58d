"""HiGHS's branch and cut. It runs on one thread, so that it is repeatable."""

from typing import Any

import highspy
import numpy as np

from app.planning.numerics.backends import highs
from app.planning.numerics.backends.search import Found, Task, Tell
from app.planning.numerics.program import Status, Stop

_Status = highspy.HighsModelStatus
_STATUSES: dict[highspy.HighsModelStatus, Status] = {
    _Status.kOptimal: "optimal",
    _Status.kInfeasible: "infeasible",
    _Status.kUnbounded: "unbounded",
    _Status.kUnboundedOrInfeasible: "unbounded",
    _Status.kInterrupt: "interrupted",
    _Status.kTimeLimit: "interrupted",
}


def runs_in_process(task: Task) -> bool:
    """Presolve, the first relaxation and some heuristics cannot be interrupted."""
    return bool(task.program.matrix.nnz <= 60_000)


def search(task: Task, stop: Stop, tell: Tell) -> Found:
    model: Any = highs.load(task.program, task.integer)  # highspy's stubs lack some of its methods
    model.changeObjectiveOffset(task.constant)
    highs.configure(model, mip_rel_gap=task.relative_gap, mip_abs_gap=task.absolute_gap)
    if task.seconds is not None:
        highs.configure(model, time_limit=task.seconds)
    if task.careful:
        highs.configure(model, mip_feasibility_tolerance=1e-9, presolve="off")
    if task.start is not None:
        # HiGHS mends a start that is not quite whole by a search with the rest fixed, and would pass off
        # the bounds of that search as ours.
        start = np.where(task.integer, np.rint(task.start), task.start)
        model.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    told = -np.inf

    def watch(event: highs.Event, figures: Any) -> bool:
        nonlocal told
        if event == highs.Event.kCallbackMipImprovingSolution:
            tell(Found("interrupted", np.array(figures.mip_solution), figures.objective_function_value, told))
        elif figures.mip_dual_bound > told:
            told = figures.mip_dual_bound
            tell(Found("interrupted", bound=told))
        return stop()

    highs.solve_watched(
        model, watch, highs.Event.kCallbackMipImprovingSolution, highs.Event.kCallbackMipInterrupt
    )
    status, info = _STATUSES.get(model.getModelStatus(), "failed"), model.getInfo()
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Found("failed" if status == "optimal" else status, bound=told)
    x = np.array(model.getSolution().col_value)
    return Found(status, x, info.objective_function_value, info.mip_dual_bound)
