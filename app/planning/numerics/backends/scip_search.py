"""SCIP, through OR-Tools. It tells its bounds only at the end."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np
from ortools.linear_solver import pywraplp
from ortools.linear_solver.python import model_builder_helper

from app.planning.numerics.backends import ortools
from app.planning.numerics.backends.search import Found, Task, Tell
from app.planning.numerics.program import Status, Stop

_Solver = pywraplp.Solver
_STATUSES: dict[object, Status] = {
    _Solver.OPTIMAL: "optimal",
    _Solver.INFEASIBLE: "unbounded",  # OR-Tools also says this when SCIP cannot tell which
    _Solver.UNBOUNDED: "unbounded",
    _Solver.FEASIBLE: "interrupted",
    _Solver.NOT_SOLVED: "interrupted",
}
_INFINITE = 1e20


def runs_in_process(task: Task) -> bool:
    """Killing it would lose its best point, and it does stop when asked."""
    return True


def search(task: Task, stop: Stop, tell: Tell) -> Found:
    solver = _Solver.CreateSolver("SCIP")
    if solver.LoadModelFromProto(_proto(task)):
        return Found("failed")
    options = f"misc/catchctrlc = FALSE\nlimits/absgap = {min(task.absolute_gap, _INFINITE):.17g}"
    if not solver.SetSolverSpecificParametersAsString(options):
        raise ValueError(f"SCIP refuses the options {options!r}")
    settings = pywraplp.MPSolverParameters()
    settings.SetDoubleParam(settings.RELATIVE_MIP_GAP, task.relative_gap)
    if task.careful:
        settings.SetIntegerParam(settings.PRESOLVE, settings.PRESOLVE_OFF)
        settings.SetDoubleParam(settings.PRIMAL_TOLERANCE, 1e-9)
    if task.seconds is not None:
        solver.SetTimeLimit(math.ceil(1000 * min(task.seconds, 1e9)))
    if task.start is not None:
        solver.SetHint(solver.variables(), task.start.tolist())
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.Solve, settings)
        try:
            while wait([solving], timeout=0.05).not_done and not stop():
                pass
        finally:
            while not solving.done():  # a request made before the search has begun is forgotten
                solver.InterruptSolve()
                wait([solving], timeout=0.05)
    if (status := solving.result()) not in (_Solver.OPTIMAL, _Solver.FEASIBLE):
        return Found(_STATUSES.get(status, "interrupted" if stop() else "failed"))
    x, objective = np.array([column.solution_value() for column in solver.variables()]), solver.Objective()
    bound = objective.BestBound()
    return Found(_STATUSES[status], x, objective.Value(), bound if bound > -_INFINITE / 2 else -np.inf)


def _proto(task: Task) -> Any:
    model = ortools.load(task.program)
    model.set_objective_offset(task.constant)
    for column in np.flatnonzero(task.integer).tolist():
        model.set_var_integrality(column, True)
    return model_builder_helper.to_mpmodel_proto(model)
