import itertools
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from app.planning.numerics.backends import Claim, process
from app.planning.numerics.program import Limits
from app.planning.numerics.solvers import solve
from tests.support.programs import INF, hydro_thermal, in_other_units, planted, program

each_solver = pytest.mark.parametrize("solver", ["highs", "piqp", "ortools"])
# Two plants at 10 and 30 serve a demand of 8: the cost is 140 and the price 30.
DISPATCH = program([10, 30], [0, 0], [5, 9], [[1, 1]], [8], [8])


@each_solver
@pytest.mark.parametrize("unlimited", [INF, 99999, 1e9])
@pytest.mark.parametrize(("decades", "money"), [(0, 1), (4, 1e-7), (4, 1e7)])
def test_finds_a_planted_optimum_in_any_units(solver, unlimited, decades, money):
    for seed in range(8):
        lp, optimum = planted(seed, unlimited=unlimited)
        lp = in_other_units(lp, seed, decades, money)
        found = solve(lp, solver)
        assert (found.status, found.solver) == ("optimal", solver)
        assert [found.objective / money, found.bound / money] == pytest.approx([optimum] * 2, rel=2e-7)
        assert found.bound <= found.objective == pytest.approx(lp.cost @ found.x)
        assert (found.x == found.x.clip(lp.lower, lp.upper)).all()
        activity, slack = lp.matrix @ found.x, 1e-7 * (abs(lp.matrix) @ abs(found.x))
        assert ((lp.row_lower - slack <= activity) & (activity <= lp.row_upper + slack)).all()


@pytest.mark.parametrize("risk", [False, True])
def test_solvers_agree_on_a_tree_whatever_the_currency(risk):
    costs = [
        solve(hydro_thermal([4, 4], plants=4, risk=risk, money=money), solver).objective / money
        for solver in ("highs", "piqp", "ortools")
        for money in (1e-9, 1, 1e4)
    ]
    assert costs == pytest.approx([costs[0]] * 9, rel=1e-7)


@each_solver
def test_duals_are_the_slope_of_the_optimum(solver):
    matrix = [[1, 1, 1], [1, 0, -1], [0, 2, 0], [1, 1, 0]]
    lp = program([1, 5, 3], [0] * 3, [INF] * 3, matrix, [10, -INF, 2, 0], [10, 1, INF, 99])
    found = solve(lp, solver)
    slopes = [
        (solve(replace(lp, row_lower=lp.row_lower + step, row_upper=lp.row_upper + step)).objective - 22) * 8
        for step in np.eye(4) / 8
    ]
    assert found.objective == pytest.approx(22)
    assert found.duals == pytest.approx(slopes, abs=1e-6)
    assert np.sign(slopes).round().tolist()[:3] == [1, -1, 1]


@each_solver
@pytest.mark.parametrize(
    ("lp", "optimum"),
    [
        pytest.param(program([], [], []), 0, id="empty"),
        pytest.param(program([], [], [], [[]], [-1], [1]), 0, id="no columns"),
        pytest.param(program([2, -1, 0], [1, 0, -INF], [4, 3, INF]), -1, id="no rows"),
        pytest.param(program([1], [0], [9], [[0], [1]], [0, 2], [0, 3]), 2, id="empty row"),
        pytest.param(program([1], [1], [9], [[1]], [-INF], [INF]), 1, id="free row"),
        pytest.param(program([1, 2], [3, 4], [3, 4], [[1, 1]], [7], [7]), 11, id="all fixed"),
        pytest.param(program([0, 0], [0, 0], [5, 9], [[1, 1]], [8], [8]), 0, id="no costs"),
        pytest.param(program([0, 7], [0, 0], [9, 9], [[1, 1]], [8], [8]), 0, id="nothing scarce"),
        pytest.param(program([1], [0.1 + 0.2], [0.3], [[1]], [0], [1]), 0.3, id="crossed by rounding"),
        pytest.param(program([1, 2], [0, 0], [INF] * 2, [[1, 1], [2, 2]], [1, 2], [1, 2]), 1, id="dependent"),
        pytest.param(program([-1, 0], [0, 0], [1e9, INF], [[1, -1]], [1], [1]), -1e9, id="far bound binds"),
        pytest.param(
            program([30, 10] + [1e11] * 5, [0] * 7, [9, 5] + [INF] * 5, [[1] * 7], [8], [8]),
            140,
            id="penalties",
        ),
    ],
)
def test_unusual_programs(solver, lp, optimum):
    found = solve(lp, solver)
    assert (found.status, found.objective) == ("optimal", pytest.approx(optimum, rel=1e-7))


@each_solver
@pytest.mark.parametrize(
    ("lp", "status"),
    [
        (program([1], [2], [1]), "infeasible"),
        (program([1], [INF], [INF]), "infeasible"),
        (program([1], [0], [9], [[1]], [2], [1]), "infeasible"),
        (program([], [], [], [[]], [1], [2]), "infeasible"),
        (program([1], [0], [9], [[0], [1]], [1, 0], [1, 3]), "infeasible"),
        (program([1, 1], [0, 0], [4, 4], [[1, 1]], [8.0001], [INF]), "infeasible"),
        (program([-1, -1], [0, 0], [INF, INF], [[1, -1], [-1, 1]], [1, 1], [INF, INF]), "infeasible"),
        (program([-1], [0], [INF]), "unbounded"),
        (program([-1, 0.999], [0, 0], [INF, INF], [[1, -1]], [1], [1]), "unbounded"),
        (program([1, 1], [0, -INF], [5, INF], [[1, 0]], [1], [2]), "unbounded"),
    ],
)
def test_tells_infeasible_from_unbounded(solver, lp, status):
    assert solve(lp, solver).status == status
    assert solve(in_other_units(lp, 0, 4, 1e5), solver).status == status


@each_solver
def test_a_tree_with_one_impossible_node_is_infeasible(solver):
    lp = hydro_thermal([4, 4], plants=4)
    lp.row_lower[-5] = lp.row_upper[-5] = -1e9
    assert solve(lp, solver).status == "infeasible"


def test_an_interior_point_leaves_no_dust():
    lp = hydro_thermal([1] * 11, plants=6)
    x = solve(lp, "piqp").x
    clearance = np.minimum(x - lp.lower, lp.upper - x)
    assert ((clearance == 0) | (clearance > 1e-3)).all()


def test_repeated_entries_add_up_and_the_input_is_left_alone():
    matrix = sparse.csr_array(([0.25, 1, 0.75], [1, 0, 1], [0, 3]), shape=(1, 2))
    assert solve(replace(DISPATCH, matrix=matrix)).objective == 140
    assert matrix.indices.tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"upper": np.array([1, np.nan])}, "`upper` is NaN at index 1"),
        ({"cost": np.array([1, INF])}, "must be finite"),
        ({"row_lower": np.zeros(2)}, "`row_lower` has shape"),
    ],
)
def test_refuses_a_malformed_program(change, message):
    with pytest.raises(ValueError, match=message):
        solve(replace(DISPATCH, **change))


def test_refuses_an_unknown_solver():
    with pytest.raises(ValueError, match="Unknown solver 'os'"):
        solve(DISPATCH, "os")


def spoil(monkeypatch, spoiled, lie):
    """The solvers named tell `lie(honest claim)` about DISPATCH, but not about the programs that test it."""
    honest = process.run

    def run(name, lp, careful, stop):
        claim = honest(name, lp, careful, stop)
        return lie(claim) if name in spoiled and lp.cost.size == 2 else claim

    monkeypatch.setattr(process, "run", run)


@pytest.mark.parametrize(
    "lie",
    [
        lambda claim: Claim("failed"),
        lambda claim: Claim("infeasible"),
        lambda claim: Claim("unbounded"),
        lambda claim: replace(claim, x=claim.x * 0.9999),
        lambda claim: replace(claim, x=claim.x[::-1]),
        lambda claim: replace(claim, x=claim.x * np.nan),
        lambda claim: replace(claim, duals=claim.duals * 1.001),
    ],
)
@pytest.mark.parametrize(("spoiled", "rescuer"), [(["highs"], "piqp"), (["highs", "piqp"], "ortools")])
def test_a_wrong_answer_is_caught_and_the_next_solver_asked(monkeypatch, lie, spoiled, rescuer):
    spoil(monkeypatch, spoiled, lie)
    found = solve(DISPATCH)
    assert (found.status, found.solver, found.retries) == ("optimal", rescuer, 3 * len(spoiled))
    assert found.objective == pytest.approx(140)


@each_solver
@pytest.mark.parametrize("failures", [1, 2])
def test_each_step_of_a_solver_gives_the_same_answer(monkeypatch, solver, failures):
    calls = itertools.count()
    spoil(monkeypatch, [solver], lambda claim: Claim("failed") if next(calls) < failures else claim)
    found = solve(program([10, 0.03], [0, 0], [5, 9000], [[100, 0.1]], [800], [800]), solver)
    assert (found.solver, found.retries) == (solver, failures)
    assert [*found.x, *found.duals] == pytest.approx([5, 3000, 0.3])


def test_fails_when_no_solver_can_be_believed(monkeypatch):
    spoil(monkeypatch, ["highs", "piqp", "ortools"], lambda claim: Claim("infeasible"))
    assert solve(DISPATCH).status == "failed"


@each_solver
def test_no_time_means_no_solve(solver):
    assert solve(DISPATCH, solver, Limits(seconds=0)).status == "interrupted"


@each_solver
def test_a_solve_under_way_can_be_cancelled(solver):
    lp, _ = planted(0, 2000, 4000, density=0.005)
    asked = itertools.count()
    assert solve(lp, solver, Limits(cancelled=lambda: next(asked) >= 2)).status == "interrupted"


@each_solver
def test_threads_get_the_same_digits_in_silence(solver, capfd):
    lp = hydro_thermal([3, 3], risk=True)
    alone = solve(lp, solver)
    with ThreadPoolExecutor(4) as pool:
        for found in pool.map(lambda _: solve(lp, solver), range(4)):
            assert np.array_equal(found.x, alone.x)
            assert np.array_equal(found.duals, alone.duals)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("order", [("highs", "ortools"), ("ortools", "highs")])
def test_solvers_load_on_demand_and_in_either_order(order, pytestconfig):
    script = f"""
import sys
from app.planning.numerics.solvers import solve
from tests.support.programs import planted
assert not {{"highspy", "ortools", "piqp"}} & set(sys.modules)
print(*(solve(planted(0)[0], name).solver for name in {order}))
"""
    output = subprocess.check_output([sys.executable, "-c", script], text=True, cwd=pytestconfig.rootpath)
    assert tuple(output.split()) == order
