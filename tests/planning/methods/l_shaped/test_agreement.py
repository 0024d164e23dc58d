"""Against the extensive form. Each result has passed the audit, or `solved` would have raised."""

from copy import deepcopy

import pytest

from app.model.result import PlanningError
from tests.support.forgetting import forgetting_case, two_seasons, wide_seasons
from tests.support.random_cases import random_case
from tests.support.random_features import FEATURES
from tests.support.solving import solved


def agreed(case, gap=1e-6, **options):
    optimum, result = solved(case, "extensive", gap=gap / 10), solved(case, "l-shaped", gap=gap, **options)
    size = max(1, abs(optimum.objective))
    assert result.termination in ("gap", "optimal")
    assert result.objective_kind == "upper_bound"
    assert (result.objective, result.lower_bound) == pytest.approx(
        [optimum.objective] * 2, abs=2 * gap * size
    )
    assert result.convergence
    for row in result.convergence:
        assert row.lower_bound <= optimum.objective + 1e-8 * size
        assert row.objective is None or row.objective >= optimum.lower_bound - 1e-8 * size
    return result


@pytest.mark.parametrize("cuts", ["single", "multiple"])
@pytest.mark.parametrize("seed", [3, 9, 18, 24, 36, 45])
def test_one_memory_loss(seed, cuts):
    agreed(forgetting_case(seed, hard=seed % 2 == 1, features=FEATURES if seed % 3 == 0 else ()), cuts=cuts)


@pytest.mark.parametrize("seed", [2, 17, 19, 22, 23, 55])
def test_several_memory_losses_audited_in_pieces(seed, in_pieces):
    case = forgetting_case(seed, losses=3, hard=seed % 2 == 1, features=FEATURES if seed % 5 == 0 else ())
    result = agreed(case, cuts="multiple" if seed % 2 else "single")
    assert result.sampled
    assert result.statistics["subtrees"] > 2


@pytest.mark.parametrize("kind", ["independent", "tree", "fan", "none"])
@pytest.mark.parametrize("seed", [35, 42])
def test_nested_benders_and_trees_that_never_forget(seed, kind):
    agreed(random_case(seed, kind, risk=False))


@pytest.mark.parametrize("seed", [4, 15, 20, 27])
def test_with_the_solver_of_wide_trees(seed, interior, in_pieces):
    agreed(forgetting_case(seed, hard=seed % 2 == 1, features=FEATURES if seed % 5 == 0 else ()))


def test_quadratic_costs_are_bracketed(in_pieces):
    case = two_seasons([10, 50], [15, 30])
    gas = {"zone": "grid", "max_mw": 60, "quadratic_costs": [{"cost_per_mw2h": 1}]}
    case["system"]["thermal_units"]["gas"] = gas
    agreed(case, gap=1e-3)


def test_a_huge_future_cost_does_not_swallow_the_gap():
    def with_future(constant):
        case = wide_seasons()
        cut = {"constant": constant, "energy_reservoirs": {"lake": 12}}
        case["scenario_set"]["future_costs"] = [{"cuts": [cut]}]
        return case

    optimum = solved(with_future(3600), "extensive").objective
    assert solved(with_future(1e11 + 3600), "l-shaped").objective - 1e11 == pytest.approx(optimum, rel=1e-3)


@pytest.mark.parametrize("solver", ["simplex", "interior"])
def test_feasibility_cuts_save_water_for_a_dry_season(solver, request):
    """With no inflow the lake must give 20 MW for 20 hours, though that is all but sure not to happen."""
    if solver == "interior":
        request.getfixturevalue("interior")
    case = two_seasons([20, 25], [0, 60], hard=True)
    dry, wet, *_ = case["scenario_set"]["uncertainty"]["subtrees"][1]["nodes"]
    dry["probability"], wet["probability"] = 0.001, 0.999
    assert agreed(case).storage["lake"].p05[1] == pytest.approx(400, abs=1e-3)


def test_a_case_with_no_plan_names_the_rule():
    with pytest.raises(PlanningError) as caught:
        solved(two_seasons([0, 25], [0, 60], start_mwh=100, hard=True), "l-shaped")
    assert caught.value.failure.kind == "infeasible"
    assert sum(violation.amount for violation in caught.value.failure.violations) > 0


@pytest.mark.parametrize("step", range(4))
def test_water_values_agree_with_finite_differences(step):
    case = wide_seasons()

    def cost(extra_mwh):
        changed = deepcopy(case)
        for subtree in changed["scenario_set"]["uncertainty"]["subtrees"]:
            for node in subtree["nodes"]:
                if node["name"][0] == "nabc"[step]:
                    node["series"]["inflow"] += extra_mwh / 10
        return solved(changed, "extensive").objective

    value = solved(case, "l-shaped", gap=0).water_values["lake"].mean[step]
    less, same, more = cost(-0.01), cost(0), cost(0.01)
    assert 0 < (same - more) / 0.01 - 1e-3 <= value <= (less - same) / 0.01 + 1e-3


def test_expected_energy_is_that_of_the_whole_tree(in_pieces):
    case = wide_seasons()
    case["system"]["markets"] = {"abroad": {"zone": "grid", "sell": [{"price_per_mwh": 7}]}}
    whole, result = solved(case, "extensive"), solved(case, "l-shaped", gap=0)
    assert result.sampled
    assert min(whole.energy_mwh["sales"], whole.energy_mwh["thermal"]) > 1
    assert result.energy_mwh == pytest.approx(whole.energy_mwh, abs=1e-4)
    assert result.cost.by_kind == pytest.approx(whole.cost.by_kind, abs=1e-3)


def test_perfect_information_is_worth_what_wait_and_see_saves():
    case = wide_seasons()
    result = solved(case, "l-shaped", gap=0, value_of_information=True)
    value, foresight = result.value_of_information, solved(case, "wait-and-see").objective
    assert value.perfect_information == pytest.approx(result.objective - foresight)
    assert min(value.perfect_information, value.stochastic_solution) > 1
    (release,) = value.first_releases
    assert release.min < release.planned < release.max
