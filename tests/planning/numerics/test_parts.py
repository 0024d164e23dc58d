import numpy as np
import pytest
from scipy import sparse

from app.planning.numerics import parts
from app.planning.numerics.parts import solve_in_parts
from app.planning.numerics.presolve import presolve
from app.planning.numerics.program import LinearProgram
from app.planning.numerics.solvers import solve
from tests.support.programs import program

INF = np.inf


def blocks(seed, count=4, rows=8, columns=20):
    """Feasible, with fixed columns, twins, and rows that are idle, pinned or have one column."""
    rng = np.random.default_rng(seed)
    each = [rng.integers(-2, 3, (rows, columns)) * (rng.random((rows, columns)) < 0.18) for _ in range(count)]
    matrix = sparse.csr_array(sparse.block_diag(each), dtype=float)
    x = rng.uniform(-3, 3, count * columns)
    room = rng.choice([0, 1, 2.5], (2, len(x)))
    slack = rng.choice([0, 0, 1, 30, INF], (2, count * rows))
    cost = rng.choice([-2.0, 1.0, 2.0], len(x))
    return LinearProgram(cost, x - room[0], x + room[1], matrix, matrix @ x - slack[0], matrix @ x + slack[1])


@pytest.mark.parametrize("seed", range(20))
def test_the_optimum_and_the_priced_duals_are_those_of_the_whole(monkeypatch, seed):
    monkeypatch.setattr(parts, "_ROWS_PER_PART", 5)
    lp = blocks(seed)
    priced = np.arange(len(lp.row_lower)) % 3 == 0
    whole, found = solve(lp), solve_in_parts(lp, priced)
    assert (found.objective, found.bound, lp.cost @ found.x) == pytest.approx((whole.objective,) * 3)
    activity = lp.matrix @ found.x
    assert (lp.row_lower - 1e-7 <= activity).all()
    assert (activity <= lp.row_upper + 1e-7).all()

    # Duals are optimal if paying them, in place of keeping their rows, gives the same optimum.
    duals = np.where(priced, found.duals, 0.0)
    kept = lp.matrix[~priced], lp.row_lower[~priced], lp.row_upper[~priced]
    relaxed = solve(LinearProgram(lp.cost - lp.matrix.T @ duals, lp.lower, lp.upper, *kept))
    sides = np.select([duals > 0, duals < 0], [lp.row_lower, lp.row_upper], 0.0)
    assert relaxed.objective + duals @ sides == pytest.approx(whole.objective)


def test_twins_merge_and_share_pro_rata():
    lp = program([3, 6, 5], [0, 0, 0], [10, 15, 9], [[1, 2, 1]], [20], [20])
    assert presolve(lp, np.ones(1, dtype=bool)).program.matrix.shape == (1, 2)
    assert solve_in_parts(lp, np.ones(1, dtype=bool)).x == pytest.approx([5, 7.5, 0])


@pytest.mark.parametrize(
    "lp",
    [
        program([1, 1], [1, 1], [1, 1], [[1, 1]], [3], [INF]),
        program([1, 1], [0, 0], [1, 1], [[1, 1], [1, -1]], [2, -INF], [INF, -1]),
        program([1], [0], [9], [[1], [2]], [3, -INF], [INF, 4]),
        program([1], [0], [9], [[1]], [3], [2]),
    ],
)
def test_presolve_hides_no_conflict(lp):
    assert solve_in_parts(lp, np.zeros(len(lp.row_lower), dtype=bool)).status == "infeasible"
