"""`sddp` and each back end reach the very optimum. Each result has passed the audit, or `solved` raises."""

import pytest

from app.model.result import PlanningError
from tests.support.random_cases import random_case
from tests.support.solving import solved

STAGEWISE = ("independent", "markov", "none", "independent", "markov")


def near(value):
    return pytest.approx(value, rel=2e-6, abs=1e-4)


def attempt(case, method, **options):
    try:
        return solved(case, method, **options)
    except PlanningError as error:
        return error.failure


@pytest.mark.parametrize("seed", range(100, 160))
def test_sddp_agrees_with_the_extensive_form(seed):
    case = random_case(seed, STAGEWISE[seed % 5], hard=seed % 2 == 1)
    optimum, policy = attempt(case, "extensive"), attempt(case, "sddp")
    if hasattr(optimum, "kind"):
        assert optimum.kind == policy.kind == "infeasible"
        assert policy.violations
        return
    assert policy.termination == "gap"
    assert policy.lower_bound == near(optimum.objective)
    assert (policy.cost.risk_adjusted or policy.objective) == near(optimum.objective)
    ceiling = optimum.objective + 1e-8 * max(1, abs(optimum.objective))
    assert all(row.lower_bound <= ceiling for row in policy.convergence)


@pytest.mark.parametrize("options", [{"solver": "highs"}, {"cut_selection": "none"}], ids=str)
@pytest.mark.parametrize("seed", range(200, 206))
def test_sddp_options_lead_to_the_same_optimum(seed, options):
    case = random_case(seed, STAGEWISE[seed % 2])
    assert solved(case, "sddp", **options).lower_bound == near(solved(case, "extensive").objective)


@pytest.mark.parametrize("solver", ["piqp", "ortools"])
@pytest.mark.parametrize("seed", range(300, 308))
def test_back_ends_agree(seed, solver):
    case = random_case(seed)
    assert solved(case, "extensive", solver=solver).objective == near(solved(case, "extensive").objective)
