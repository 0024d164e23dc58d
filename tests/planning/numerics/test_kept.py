from dataclasses import replace

import numpy as np
import pytest

from app.planning.numerics import solvers
from app.planning.numerics.interior.ordering import Core
from app.planning.numerics.kept import KeptProgram
from app.planning.numerics.program import Limits
from tests.support.programs import INF, hydro_thermal, in_other_units, planted, program


@pytest.mark.parametrize("seed", range(30))
def test_a_planted_optimum_is_found_in_any_units(seed):
    lp, optimum = planted(seed)
    lp = in_other_units(lp, seed, decades=seed % 4)
    found = KeptProgram(lp).attempt(lp)
    assert found.objective == pytest.approx(optimum, rel=1e-6)
    assert found.bound == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("risk", [False, True])
def test_changed_costs_and_bounds_agree_with_the_simplex_method(risk):
    lp, rng = hydro_thermal([3, 2, 2], risk=risk), np.random.default_rng(0)
    kept, found = KeptProgram(lp), None
    for _ in range(4):
        factors = rng.uniform(0.95, 1.05, len(lp.row_lower))
        changed = replace(
            lp,
            cost=lp.cost * rng.uniform(0.8, 1.2, len(lp.cost)),
            row_lower=lp.row_lower * factors,
            row_upper=lp.row_upper * factors,
        )
        found = kept.attempt(changed, start=found)
        assert found.objective == pytest.approx(solvers.solve(changed, "highs").objective, rel=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_a_planted_quadratic_optimum_is_found(seed):
    lp, _ = planted(seed)
    x = solvers.solve(lp, "highs").x
    curvature = np.random.default_rng(seed).uniform(0.5, 2, len(x))
    bent = replace(lp, cost=lp.cost - curvature * x)
    found = KeptProgram(bent).solve(bent, curvature=curvature)
    assert found.x == pytest.approx(x, abs=1e-2)
    assert found.objective == pytest.approx(bent.cost @ x + curvature @ x**2 / 2, rel=1e-6)


@pytest.mark.parametrize(
    ("lp", "status"),
    [
        (program([1, 1], [0, 0], [1, 1], [1, 1], [3], [INF]), "infeasible"),
        (program([-1, 0], [0, 0], [INF, INF], [1, -1], [0], [0]), "unbounded"),
    ],
)
def test_a_program_with_no_optimum_is_named_for_what_it_is(lp, status):
    assert KeptProgram(lp).attempt(lp).status == "failed"
    assert KeptProgram(lp).solve(lp).status == status


def test_a_program_with_no_rows_is_solved():
    lp = program([1, -1], [2, 0], [5, 3])
    assert KeptProgram(lp).solve(lp).objective == pytest.approx(-1)


def test_a_cancelled_solve_stops():
    lp, _ = planted(0)
    assert KeptProgram(lp).solve(lp, Limits(None, lambda: True)).status == "interrupted"


@pytest.mark.parametrize("seed", range(10))
def test_a_solve_with_leeway_brackets_the_optimum_within_it(seed):
    lp, optimum = planted(seed)
    leeway, dust = 1e-2 * abs(optimum), 1e-7 * abs(optimum)
    found = KeptProgram(lp).attempt(lp, leeway=leeway)
    assert found.objective - leeway <= found.bound <= optimum + dust
    assert found.objective >= optimum - dust


def test_the_order_of_a_core_serves_a_larger_program():
    lp = hydro_thermal([3, 2, 2])
    rows, columns = lp.matrix.shape
    core = Core.of(lp.matrix[:-1, :-1], (rows - 5, columns - 3))
    assert sorted(core.places_in(lp.matrix)) == list(range(rows + columns))
    found = KeptProgram(lp, core=core).attempt(lp)
    assert found.objective == pytest.approx(solvers.solve(lp, "highs").objective, rel=1e-6)
