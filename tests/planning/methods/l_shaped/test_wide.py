"""First subtrees with more leaves than a pass can solve from."""

import numpy as np
import pytest

from app.planning.context import Observer
from app.planning.numerics.kept import KeptProgram
from app.planning.numerics.program import Solution
from tests.support.forgetting import two_seasons
from tests.support.solving import solved


def many_leaves():
    return two_seasons(np.linspace(2, 70, 40).tolist(), [4, 11, 19, 26, 45])


@pytest.mark.parametrize("solver", ["simplex", "interior"])
def test_cautious_trials_and_inexact_solves_still_close_the_gap(solver, request):
    if solver == "interior":
        request.getfixturevalue("interior")
    optimum = solved(many_leaves(), "extensive").objective
    for gap in (1e-2, 0):
        result = solved(many_leaves(), "l-shaped", gap=gap)
        assert result.gap <= gap + 1e-7
        for row in result.convergence:
            assert row.lower_bound <= optimum * (1 + 1e-8)
            assert row.objective is None or row.objective >= optimum * (1 - 1e-8)


def test_other_solvers_close_the_gap_where_the_interior_point_keeps_failing(interior, monkeypatch):
    case = two_seasons([10, 30, 50], [15, 30])
    monkeypatch.setattr(
        KeptProgram, "attempt", lambda _, program, *a, **k: Solution.without_optimum("failed", program, "", 0)
    )
    assert solved(case, "l-shaped", gap=0).objective == pytest.approx(solved(case, "extensive").objective)


def test_a_leaf_that_would_rather_pay_than_reach_the_hull_does_not_hold_up_the_plan(monkeypatch):
    def cheapen(progress):
        if progress.objective is not None:
            monkeypatch.setattr("app.planning.methods.l_shaped.visits._PENALTY", 1e-3)

    result = solved(many_leaves(), "l-shaped", Observer(cheapen), gap=1e-6)
    assert result.objective == pytest.approx(solved(many_leaves(), "extensive").objective, rel=1e-6)


def test_a_rare_leaf_outside_the_hull_does_not_delay_the_first_plan():
    """Its share of the gap is too small for it to be chosen on that account."""
    case = two_seasons([0, *np.linspace(45, 70, 60).tolist()], [0, 4, 9, 15], start_mwh=150)
    _, rare, *others = case["scenario_set"]["uncertainty"]["subtrees"][0]["nodes"]
    rare["probability"] = 1e-9
    for node in others:
        node["probability"] = (1 - 1e-9) / len(others)
    assert solved(case, "l-shaped", max_iterations=2).gap < 0.01
