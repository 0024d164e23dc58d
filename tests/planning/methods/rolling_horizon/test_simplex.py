from dataclasses import replace

import numpy as np
import pytest

from app.planning.methods.rolling_horizon.simplex.arrays import Data, Layout, Start
from app.planning.methods.rolling_horizon.simplex.solver import Simplex
from app.planning.numerics.solvers import solve
from tests.support.programs import planted, program


def solved(simplex, lp, start=None):
    layout = Layout.of_one_stage(lp.matrix, lp.cost)
    data = Data(
        np.append(lp.cost, np.zeros(len(lp.row_lower))),
        np.append(lp.lower, lp.row_lower),
        np.append(lp.upper, lp.row_upper),
    )
    start, x = start or Start.cold(layout), np.zeros(len(data.cost))
    return simplex.solve(layout, data, start, 0, x), x[: len(lp.cost)], start


@pytest.mark.parametrize("density", [0.06, 0.3])
@pytest.mark.parametrize("unlimited", [1000.0, np.inf])
def test_finds_planted_optima_and_agrees_with_highs_from_any_start(density, unlimited):
    simplex = Simplex(lambda: False)
    for seed in range(15):
        lp, optimum = planted(seed, density=density, unlimited=unlimited)
        status, x, start = solved(simplex, lp)
        assert (status, lp.cost @ x) == ("optimal", pytest.approx(optimum, abs=1e-6))
        changed = replace(lp, cost=lp.cost * np.random.default_rng(seed).uniform(0.5, 1.5, len(lp.cost)))
        expected = solve(changed, "highs")
        status, x, _ = solved(simplex, changed, start)
        assert status == expected.status
        if status == "optimal":
            assert changed.cost @ x == pytest.approx(expected.objective, abs=1e-5)
    if unlimited < np.inf:
        assert simplex.tally["programs_handed_over"] == 0


def test_has_an_infeasible_program_confirmed():
    simplex = Simplex(lambda: False)
    assert (
        solved(simplex, program([1, 1], [0, 0], [1, 1], [[1, 1], [1, -1]], [3, 0], [3, 0]))[0] == "infeasible"
    )
    assert simplex.tally["programs_handed_over"] == 1


def test_a_layout_gives_its_matrix_back():
    lp = planted(0, density=0.06)[0]
    assert (Layout.of_one_stage(lp.matrix, lp.cost).matrix() != lp.matrix).nnz == 0
