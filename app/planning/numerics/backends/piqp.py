"""PIQP's proximal interior point method."""

import numpy as np
import piqp
from scipy import sparse

from app.planning.numerics.backends import Claim
from app.planning.numerics.program import Floats, LinearProgram, Status, Stop
from app.planning.numerics.scaling import TYPICAL_COST, TYPICAL_QUANTITY

_STATUSES: dict[object, Status] = {
    piqp.PIQP_SOLVED: "optimal",
    piqp.PIQP_PRIMAL_INFEASIBLE: "infeasible",
    piqp.PIQP_DUAL_INFEASIBLE: "unbounded",
}
_UNIT = 16 * TYPICAL_QUANTITY  # PIQP converges best when most values lie below one
_FAR = 1e3
_INFINITE = 1e29  # PIQP takes 1e30 for infinite, and prints a warning if that frees a row
_NARROW = 1e-2


def runs_in_process(program: LinearProgram) -> bool:
    """PIQP has no time limit and holds the interpreter's lock, so only a brief solve may stay."""
    return bool(program.matrix.shape[0] <= 500 and program.matrix.nnz <= 10_000)


def run(program: LinearProgram, careful: bool, stop: Stop) -> Claim:
    # An interior point needs room between its bounds, so fixed columns move to the right-hand side.
    moving = program.lower < program.upper
    x = np.where(moving, 0.0, program.lower)
    fixed_part = program.matrix @ x
    # Narrow columns are stretched: their multipliers start huge, and proximal steps shrink them slowly.
    stretch = np.maximum(1, _NARROW * _UNIT / (program.upper - program.lower)[moving]).clip(max=1e6)
    matrix = program.matrix[:, moving]
    matrix.data /= stretch[matrix.indices]
    targets = (program.row_lower - fixed_part) / _UNIT
    reach = _INFINITE if careful else _reach(program)
    row_lower, row_upper = _within(reach, targets, (program.row_upper - fixed_part) / _UNIT)
    lower, upper = _within(reach, program.lower[moving] / _UNIT, program.upper[moving] / _UNIT)
    used = (np.diff(matrix.indptr) > 0) & (np.isfinite(row_lower) | np.isfinite(row_upper))
    equal, ranged = used & (row_lower == row_upper), used & (row_lower != row_upper)

    solver = _solver(careful)
    solver.setup(
        sparse.csc_matrix((lower.size, lower.size)),
        program.cost[moving] / (TYPICAL_COST * stretch),
        sparse.csc_matrix(matrix[equal]),
        targets[equal],
        sparse.csc_matrix(matrix[ranged]),
        row_lower[ranged],
        row_upper[ranged],
        lower * stretch,
        upper * stretch,
    )
    status = _STATUSES.get(solver.solve(), "failed")
    result = solver.result
    x[moving] = result.x * _UNIT / stretch
    duals = np.zeros(used.size)
    duals[equal] = -result.y
    duals[ranged] = result.z_l - result.z_u
    return Claim(status, x, duals * TYPICAL_COST)


def _reach(program: LinearProgram) -> float:
    """Far beyond anything that the program forces a row or a column to be."""
    forced = np.concatenate([program.lower, -program.upper, program.row_lower, -program.row_upper])
    return _FAR * max(TYPICAL_QUANTITY, float(forced.max())) / _UNIT


def _within(reach: float, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Drops bounds that stand for "unlimited": they spoil the starting point and the stopping test.

    If one does bind, the answer fails its check and the careful run keeps them all.
    """
    return (
        np.where((lower < -reach) & (upper > -reach), -np.inf, lower),
        np.where((upper > reach) & (lower < reach), np.inf, upper),
    )


def _solver(careful: bool) -> piqp.SparseSolver:
    solver = piqp.SparseSolver()
    settings = solver.settings
    settings.eps_abs = 1e-12 if careful else 1e-10
    settings.eps_rel = 1e-13 if careful else 1e-11
    settings.eps_duality_gap_abs = 1e-12
    settings.eps_duality_gap_rel = 1e-10 if careful else 1e-9
    settings.iterative_refinement_always_enabled = careful
    settings.max_iter = 500 if careful else 400
    settings.tau = 0.9 if careful else 0.95  # shorter steps keep the nodes of a large tree centred
    if not careful:
        settings.preconditioner_iter = 0  # its own scaling would undo ours
    settings.num_threads = 1
    return solver
