import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from app.planning.numerics.lazy import solve_lazily
from app.planning.numerics.program import NO_LIMITS, LinearProgram


@pytest.mark.parametrize("floor", [0, -np.inf], ids=["bounded", "unbounded without them"])
@pytest.mark.parametrize("seed", range(5))
def test_rows_that_join_late_give_the_optimum_and_the_duals_of_all(seed, floor):
    """Two convex functions of three shares, each the highest of 200 tangents."""
    rng = np.random.default_rng(seed)
    at, group = rng.uniform(0, 1, (400, 3)), np.arange(400) % 2
    matrix = np.vstack([np.hstack([2 * at, -np.eye(2)[group]]), [1, 1, 1, 0, 0]])
    upper, lower = np.append((at**2).sum(axis=1), 1.5), np.append(np.full(400, -np.inf), 1.5)
    cost, low, high = (
        np.append(rng.uniform(-1, 1, 3), [1, 2]),
        [0, 0, 0, floor, floor],
        [1, 1, 1, np.inf, np.inf],
    )
    program = LinearProgram(
        cost, np.array(low, float), np.array(high), sparse.csr_array(matrix), lower, upper
    )

    found = solve_lazily(program, np.append(group, -1), "highs", NO_LIMITS)
    bounds = list(zip(low, high, strict=True))
    whole = linprog(cost, matrix[:-1], upper[:-1], matrix[-1:], upper[-1:], bounds)
    assert (found.objective, found.bound) == pytest.approx((whole.fun, whole.fun), abs=1e-7)
    assert (matrix @ found.x <= upper + 1e-7).all()
    assert found.duals == pytest.approx(np.append(whole.ineqlin.marginals, whole.eqlin.marginals), abs=1e-6)
