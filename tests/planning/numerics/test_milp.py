from dataclasses import replace

import numpy as np
import pytest

from app.planning.numerics.backends import highs_search, process
from app.planning.numerics.backends.search import Found
from app.planning.numerics.milp import solve_milp
from app.planning.numerics.program import Limits
from tests.support.programs import best_of, knapsack, program

SOLVERS = ["highs", "ortools"]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("solver", SOLVERS)
def test_the_optimum_is_that_of_enumeration(solver, seed):
    lp, integer = knapsack(seed)
    found = solve_milp(lp, integer, gap=0, constant=100.0, solver=solver)
    assert (found.status, set(found.best.x) <= {0, 1}) == ("optimal", True)
    assert (found.best.objective, found.bound) == pytest.approx((best_of(lp) + 100,) * 2)


@pytest.mark.parametrize("solver", SOLVERS)
def test_no_integer_point_and_no_least_cost_are_told_apart(solver):
    odd = program([1, 1], [0, 0], [5, 5], [[2, 2]], [3], [3])
    assert solve_milp(odd, np.ones(2, dtype=bool), gap=0, solver=solver).status == "infeasible"
    endless = program([1, -1], [0, 0], [1, np.inf], [[1, 1]], [1], [np.inf])
    assert solve_milp(endless, np.array([True, False]), gap=0, solver=solver).status == "unbounded"


@pytest.mark.parametrize("apart", [False, True])
def test_a_cancelled_search_keeps_its_best_point_and_its_bound(monkeypatch, apart):
    monkeypatch.setattr(highs_search, "runs_in_process", lambda task: not apart)
    (lp, integer), heard = knapsack(0, items=150, rows=20), []
    limits = Limits(cancelled=lambda: any(np.isfinite(both).all() for both in heard))
    found = solve_milp(lp, integer, gap=0, limits=limits, on_bounds=lambda *both: heard.append(both))
    assert found.status == "interrupted"
    assert (lp.matrix @ found.best.x <= lp.row_upper).all()
    assert -np.inf < found.bound < found.best.objective == pytest.approx(heard[-1][1])


def test_a_start_is_returned_when_the_search_finds_nothing(monkeypatch):
    lp, integer = knapsack(0)
    honest = process.search

    def only_completes(name, task, stop, tell):
        return honest(name, task, stop, tell) if task.start is None else Found("interrupted")

    monkeypatch.setattr(process, "search", only_completes)
    start = np.eye(10)[3]
    assert solve_milp(lp, integer, gap=0, start=start).best.x.tolist() == start.tolist()


def test_an_infeasible_start_is_ignored():
    lp, integer = knapsack(0)
    assert solve_milp(lp, integer, gap=0, start=np.ones(10)).best.objective == pytest.approx(best_of(lp))


@pytest.mark.parametrize("lie", [{"x": np.ones(10), "objective": -1e9}, {"status": "infeasible", "x": None}])
def test_a_false_claim_is_caught_and_the_search_repeated(monkeypatch, lie):
    lp, integer = knapsack(0)
    honest = process.search

    def lying(name, task, stop, tell):
        found = honest(name, task, stop, lambda found: None)
        return found if task.careful else replace(found, **lie)

    monkeypatch.setattr(process, "search", lying)
    found = solve_milp(lp, integer, gap=0)
    assert (found.retries, found.best.objective) == (1, pytest.approx(best_of(lp)))


def test_piqp_takes_no_integers():
    with pytest.raises(ValueError, match="PIQP"):
        solve_milp(*knapsack(0), gap=0, solver="piqp")
