"""What each solver does at the edges of its interface, which an upgrade might change."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import highspy
import numpy as np
import pytest

from app.planning.numerics.backends import highs, highs_search, piqp, scip_search
from app.planning.numerics.backends.search import Task
from app.planning.numerics.milp import solve_milp
from app.planning.numerics.solvers import solve
from app.planning.numerics.tidy import tidy
from app.planning.numerics.warm import WarmProgram
from tests.support.programs import INF, best_of, knapsack, planted, program

each_search = pytest.mark.parametrize("backend", [highs_search, scip_search])
each_solver = pytest.mark.parametrize("solver", ["highs", "ortools"])


def searched(backend, lp, integer, **changes):
    """The answer, and every bound that was given on the way."""
    task, told = Task(tidy(lp), integer, 0.0, 0.0, 0.0, start=None, seconds=None, careful=False), []
    found = backend.search(replace(task, **changes), lambda: False, told.append)
    return found, [each.bound for each in [*told, found]]


@each_search
@pytest.mark.parametrize("constant", [-1e4, 1e4])
def test_a_search_that_stops_at_its_gap_has_a_true_bound(backend, constant):
    lp, integer = knapsack(1, items=12)
    found, bounds = searched(backend, lp, integer, constant=constant, relative_gap=0.1)
    assert found.status == "optimal"
    assert found.objective == pytest.approx(lp.cost @ found.x + constant)
    assert found.objective - 0.1 * abs(found.objective) <= max(bounds) < best_of(lp) + constant


@each_search
def test_a_start_that_is_not_quite_whole_gives_no_false_bound(backend):
    lp, integer = knapsack(0, items=14)
    start = np.where(np.arange(14) < 8, 1e-7, 0.0)
    _, bounds = searched(backend, lp, integer, start=start, careful=True)
    assert max(bounds) == pytest.approx(best_of(lp))


@each_search
def test_the_absolute_gap_is_heeded_when_it_is_a_numpy_number(backend, capfd):
    found, _ = searched(backend, *knapsack(0), absolute_gap=np.float64(1e9))
    assert (found.status, capfd.readouterr()) == ("optimal", ("", ""))
    assert found.bound < found.objective - 1


@each_search
def test_a_refused_option_is_an_error(backend):
    with pytest.raises(ValueError, match="refuses"):
        searched(backend, *knapsack(0), absolute_gap=-1.0)


@each_search
def test_a_search_out_of_time_is_interrupted_with_its_gap_open(backend):
    found, bounds = searched(backend, *knapsack(0, items=150, rows=20), seconds=1e-9)
    assert found.status == "interrupted"
    assert max(bounds) < found.objective


@each_solver
def test_a_program_without_integers_has_its_own_bound(solver):
    dispatch = program([10, 30], [0, 0], [5, 9], [[1, 1]], [8], [8])
    for lp, cost in ((dispatch, 147), (program([], [], []), 7)):
        found = solve_milp(lp, np.zeros(len(lp.cost), dtype=bool), gap=0, constant=7.0, solver=solver)
        assert (found.status, found.best.objective, found.bound) == ("optimal", cost, pytest.approx(cost))


@each_solver
@pytest.mark.parametrize("is_quick", [True, False])
@pytest.mark.parametrize(("total", "status"), [(7, "infeasible"), (8, "unbounded")])
def test_an_unbounded_relaxation_needs_a_whole_point(monkeypatch, solver, is_quick, total, status):
    monkeypatch.setattr("app.planning.numerics.milp._QUICK_ENTRIES", 100 * is_quick)
    lp = program([1, 1, -1], [0, 0, 0], [5, 5, INF], [[3, 5, 0], [1, 0, 1]], [total, 0], [total, INF])
    assert solve_milp(lp, np.array([True, True, False]), gap=0, solver=solver).status == status


@each_solver
def test_searches_side_by_side_give_the_same_digits(solver):
    def search(_):
        found = solve_milp(*knapsack(0, items=14), gap=0.02, solver=solver)
        return found.best.x.tolist(), found.bound

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(search, range(3))) == [search(0)] * 3


def interrupt(*_):
    raise KeyboardInterrupt


def test_highs_does_not_swallow_what_a_listener_raises():
    with pytest.raises(KeyboardInterrupt):
        solve_milp(*knapsack(0), gap=0, on_bounds=interrupt)
    with pytest.raises(KeyboardInterrupt):
        highs.run(tidy(planted(0)[0]), False, interrupt)


def test_a_model_that_highs_refuses_is_not_solved_in_part():
    lp = tidy(program([1, 1], [0, 0], [1, INF], [[1e17, 1], [1, 1]], [1.5, 0.5], [INF, INF]))
    assert highs.load(lp).getNumCol() == 0
    assert searched(highs_search, lp, np.array([True, False]))[0].status == "failed"
    assert WarmProgram(lp).solve().objective == pytest.approx(0.5)


def test_highs_counts_pivots_afresh_in_each_solve():
    model = highs.load(tidy(planted(0)[0]))
    highs.configure(model, presolve="off", simplex_iteration_limit=5)
    for _ in range(2):
        highs.solve(model)
        assert model.getModelStatus() == highspy.HighsModelStatus.kIterationLimit
        assert model.getInfo().simplex_iteration_count == 5


@pytest.mark.parametrize("solver", ["highs", "piqp", "ortools"])
@pytest.mark.parametrize("far", [1e21, 1e35])
def test_a_bound_that_a_solver_takes_for_infinite_changes_nothing(solver, far, capfd):
    lp = program([1, 2], [0, 0], [0.5, far], [[1, 1], [1, 2]], [1, -far], [far, far])
    assert solve(lp, solver).objective == pytest.approx(1.5)
    assert piqp.run(tidy(lp), True, lambda: False).x.size == 2
    assert capfd.readouterr() == ("", "")
