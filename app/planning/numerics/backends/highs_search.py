"""HiGHS's branch and cut. It runs on one thread, so that it is repeatable."""

from typing import Any

import highspy
import numpy as np

from app.planning.numerics.backends import highs
from app.planning.numerics.backends.search import Found, Task, Tell
from app.planning.numerics.program import Status, Stop

_Status, _Callback = highspy.HighsModelStatus, highspy.cb.HighsCallbackType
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
    model.setOptionValue("mip_rel_gap", task.relative_gap)
    model.setOptionValue("mip_abs_gap", task.absolute_gap)
    if task.seconds is not None:
        model.setOptionValue("time_limit", task.seconds)
    if task.careful:
        model.setOptionValue("mip_feasibility_tolerance", 1e-9)
        model.setOptionValue("presolve", "off")
    if task.start is not None:
        model.setSolution(len(task.start), np.arange(len(task.start), dtype=np.int32), task.start)
    told = -np.inf

    def listen(kind: Any, message: str, progress: Any, reply: Any, data: Any) -> None:
        nonlocal told
        bound = progress.mip_dual_bound
        if kind == _Callback.kCallbackMipImprovingSolution:
            tell(
                Found("interrupted", np.array(progress.mip_solution), progress.objective_function_value, told)
            )
            return
        if bound > told:
            told = bound
            tell(Found("interrupted", bound=bound))
        reply.user_interrupt = bool(stop())

    model.setCallback(listen, None)
    model.startCallback(_Callback.kCallbackMipImprovingSolution)
    model.startCallback(_Callback.kCallbackMipInterrupt)
    highs.pivot(model)
    status, info = _STATUSES.get(model.getModelStatus(), "failed"), model.getInfo()
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Found("failed" if status == "optimal" else status, bound=told)
    x = np.array(model.getSolution().col_value)
    return Found(status, x, info.objective_function_value, info.mip_dual_bound)
