import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from app.planning.numerics.backends import highs
from app.planning.numerics.program import Limits
from app.planning.numerics.solvers import solve
from app.planning.numerics.warm import WarmProgram
from tests.support.programs import INF, planted, program

FIRST = np.array([0])


def dispatch():
    return WarmProgram(program([10, 30], [0, 0], [5, 9], [[1, 1]], [8], [8]))


def test_follows_every_kind_of_change_without_retries():
    rng = np.random.default_rng(0)
    lp, _ = planted(0, unlimited=20)
    warm, inside = WarmProgram(lp), solve(lp).x
    for _ in range(25):
        columns, rows = rng.permutation(40)[:5], rng.permutation(20)[:3]
        lp.cost[columns] = rng.normal(size=5)
        lp.lower[columns], lp.upper[columns] = inside[columns] + rng.random((2, 5)) * [[-1], [1]]
        lp.row_lower[rows], lp.row_upper[rows] = (lp.matrix @ inside)[rows] + rng.random((2, 3)) * [[-1], [1]]
        cuts = sparse.random_array((2, 40), density=0.3, format="csr", rng=rng)
        floors, ceilings = cuts @ inside - 0.1, np.full(2, INF)
        warm.set_costs(columns, lp.cost[columns])
        warm.set_bounds(columns, lp.lower[columns], lp.upper[columns])
        warm.set_row_bounds(rows, lp.row_lower[rows], lp.row_upper[rows])
        warm.add_rows(cuts, floors, ceilings)
        lp = replace(
            lp,
            matrix=sparse.vstack([lp.matrix, cuts], "csr"),
            row_lower=np.append(lp.row_lower, floors),
            row_upper=np.append(lp.row_upper, ceilings),
        )
        found, expected = warm.solve(), solve(lp, "ortools").objective
        assert (found.status, found.retries) == ("optimal", 0)
        assert [found.objective, found.bound] == pytest.approx([expected] * 2, rel=1e-7)


def test_recovers_from_infeasible_and_unbounded():
    warm = dispatch()
    warm.set_row_bounds(FIRST, [15], [INF])
    found = warm.solve()
    assert (found.status, found.retries) == ("infeasible", 0)
    warm.set_bounds(FIRST, [3], [2])
    assert warm.solve().status == "infeasible"
    warm.set_bounds(FIRST, [0], [INF])
    warm.set_costs(FIRST, [-1])
    assert warm.solve().status == "unbounded"
    warm.set_costs(FIRST, [2])
    found = warm.solve()
    assert (found.objective, found.bound, found.duals.tolist()) == (30, 30, [2])


def test_starts_without_rows_and_takes_empty_changes():
    warm, none = WarmProgram(program([1], [1], [9])), np.empty(0)
    warm.set_costs(FIRST[:0], none)
    warm.set_bounds(FIRST[:0], none, none)
    warm.set_row_bounds(FIRST[:0], none, none)
    warm.add_rows(sparse.csr_array((0, 1)), none, none)
    found = warm.solve()
    assert (found.objective, found.retries) == (1, 0)
    warm.add_rows(sparse.csr_array([[2]]), [8], [INF])
    assert warm.solve().objective == 4


def test_a_change_that_highs_refuses_is_not_lost():
    warm = dispatch()
    warm.set_costs(np.array([0, 0]), np.array([50.0, 50.0]))
    assert warm.solve().objective == 240


@pytest.mark.parametrize("lies", [1, 2])
@pytest.mark.parametrize(
    "lie", [{"x": np.array([5.0, 2.0])}, {"x": np.array([0.0, 8.0])}, {"status": "infeasible"}]
)
def test_a_doubtful_solve_is_repeated(monkeypatch, lies, lie):
    honest, calls = highs.claim, itertools.count()
    monkeypatch.setattr(
        highs, "claim", lambda model: replace(honest(model), **lie if next(calls) < lies else {})
    )
    found = dispatch().solve()
    assert (found.objective, found.retries) == (140, lies)


def test_a_long_solve_can_be_cancelled_and_taken_up_again():
    lp, optimum = planted(0, 400, 800, density=0.02)
    warm, asked = WarmProgram(lp), itertools.count()
    assert warm.solve(Limits(seconds=0)).status == "interrupted"
    assert warm.solve(Limits(cancelled=lambda: next(asked) >= 2)).status == "interrupted"
    found = warm.solve()
    assert (found.objective, found.retries) == (pytest.approx(optimum, rel=1e-7), 0)
