"""OR-Tools' simplex, GLOP."""

from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np
from ortools.linear_solver.python import model_builder_helper as glop
from scipy import sparse

from app.planning.numerics.backends import Claim
from app.planning.numerics.program import LinearProgram, Status, Stop

_STATUSES: dict[object, Status] = {
    glop.SolveStatus.OPTIMAL: "optimal",
    glop.SolveStatus.INFEASIBLE: "infeasible",
    glop.SolveStatus.UNBOUNDED: "unbounded",
}
# The caller checks the answer, so GLOP need not withhold one it finds imprecise.
_USUAL = "use_dual_simplex: true change_status_to_imprecise: false"
_CAREFUL = (
    "use_preprocessing: false change_status_to_imprecise: false "
    "primal_feasibility_tolerance: 1e-10 dual_feasibility_tolerance: 1e-10"
)


def runs_in_process(program: LinearProgram) -> bool:
    """Loading a model cannot be interrupted."""
    return bool(program.matrix.nnz <= 200_000)


def load(program: LinearProgram) -> Any:
    model = glop.ModelBuilderHelper()
    model.fill_model_from_sparse_data(
        program.lower,
        program.upper,
        program.cost,
        program.row_lower,
        program.row_upper,
        sparse.csr_matrix(program.matrix),
    )
    return model


def run(program: LinearProgram, careful: bool, stop: Stop) -> Claim:
    model, solver = load(program), glop.ModelSolverHelper("glop")
    solver.set_solver_specific_parameters(_CAREFUL if careful else _USUAL)
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, model)
        try:
            while wait([solving], timeout=0.05).not_done:
                if stop():
                    return Claim("interrupted")
        finally:
            solver.interrupt_solve()
        solving.result()
    status = _STATUSES.get(solver.status(), "failed")
    if status != "optimal":
        return Claim(status)
    return Claim(status, np.array(solver.variable_values()), np.array(solver.dual_values()))
