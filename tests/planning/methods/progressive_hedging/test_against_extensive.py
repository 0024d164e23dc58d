from copy import deepcopy

import pytest

from app.examples import example_document
from app.model.result import PlanningError
from tests.support.random_cases import random_case
from tests.support.random_features import FEATURES
from tests.support.solving import case_of, independent, solved

METHOD = "progressive-hedging"
KINDS = ("tree", "independent", "fan", "markov")


def assert_matches(case, **options):
    optimum = solved(case, "extensive", gap=1e-7).objective
    result, size = solved(case, METHOD, gap=5e-6, threads=1, **options), max(1, abs(optimum))
    assert result.termination in ("gap", "optimal")
    assert result.objective == pytest.approx(optimum, rel=1e-5)
    assert (result.audit.coverage, result.objective_kind) == ("every node", "exact")
    for row in result.convergence:
        assert row.lower_bound <= optimum + 1e-7 * size
        assert row.objective is None or row.objective >= optimum - 1e-7 * size
    return result


@pytest.mark.parametrize("seed", range(16))
def test_bounds_bracket_the_optimum_and_close_on_it(seed):
    case = random_case(seed, KINDS[seed % 4], risk=False, features=FEATURES if seed >= 8 else ())
    assert_matches(case, group_size=1 if seed % 5 else 2)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"group_size": 9, "grouping": "random"},
        {"group_size": 3, "penalty": "constant"},
        {"group_size": 3, "penalty": "geometric", "penalty_growth": 1.02},
    ],
)
def test_every_grouping_and_penalty_finds_it(options):
    assert_matches(random_case(13, "independent", risk=False), **options)


def test_a_certain_case_is_one_group():
    assert assert_matches(random_case(0, "none", risk=False)).statistics["groups"] == 1


def test_a_penalty_that_grows_too_fast_is_not_taken_for_the_optimum():
    """Carpentier, 4.5.1: the groups agree at once, on a worse plan."""
    case, options = example_document("quebec-4", 3), {"penalty": "geometric", "penalty_growth": 10}
    result = solved(case, METHOD, group_size=1, gap=1e-6, penalty_scale=1e3, max_iterations=12, **options)
    assert result.termination == "iteration_limit"
    assert result.lower_bound < solved(case, "extensive").objective < result.objective - 10


def lake_case(stages, gas, **lake):
    system = {
        "zones": {"grid": {"demand_mw": "load"}},
        "thermal_units": {"gas": {"zone": "grid", **gas}},
        "energy_reservoirs": {
            "lake": {"zone": "grid", "max_output_mw": 100, "max_mwh": 100, "inflow_mw": "inflow", **lake}
        },
    }
    state = {"energy_reservoirs": {"lake": {"storage_mwh": 50}}}
    return case_of(system, len(stages), state=state, series={"load": 40}, uncertainty=independent(*stages))


def test_the_first_plan_keeps_a_hard_target_that_the_consensus_would_miss():
    stages = [[{"inflow": 0}], [{"inflow": 0, "p": 0.01}, {"inflow": 100, "p": 0.99}]]
    case = lake_case(stages, {"max_mw": 40, "cost_per_mwh": 10}, final_target={"level_mwh": 45})
    result = solved(case, METHOD, group_size=1, max_iterations=1)
    assert result.schedule["energy_reservoirs"]["lake"]["storage_mwh"][0] >= 45 - 1e-6
    assert assert_matches(case, group_size=1).objective == pytest.approx(350 + 0.01 * 400, rel=1e-5)


def test_scenarios_that_each_have_a_plan_but_none_in_common_are_explained():
    """One must keep its water for a peak, and the other must make room for a flood."""
    stages = [[{"inflow": 0, "load": 40}], [{"inflow": 0, "load": 90}, {"inflow": 80, "load": 0}]]
    case = lake_case(stages, {"max_mw": 40, "cost_per_mwh": 10}, max_spill_mw=0)
    assert solved(case, "wait-and-see").audit.passed
    with pytest.raises(PlanningError) as caught:
        solved(case, METHOD, group_size=1)
    assert caught.value.failure.kind == "infeasible"
    assert sum(violation.amount for violation in caught.value.failure.violations) == pytest.approx(30)


def test_a_scenario_with_no_plan_is_explained():
    case = lake_case([[{"inflow": 0}], [{"inflow": 0}, {"inflow": 80}]], {"max_mw": 10})
    with pytest.raises(PlanningError, match="is missed by 10"):
        solved(case, METHOD, group_size=1)


def test_tangents_are_refined_until_the_true_gap_closes():
    stages = [[{"inflow": 0}], [{"inflow": 0}, {"inflow": 20}]]
    case = lake_case(stages, {"max_mw": 300, "quadratic_costs": [{"cost_per_mw2h": 1}]})
    # Gas gives g at first, and then 30 - g or 10 - g. The mean of the squares is least at g = 10.
    result = solved(case, METHOD, group_size=1, gap=1e-3)
    assert result.lower_bound <= 300 <= result.objective <= 1.001 * result.lower_bound + 1e-3


@pytest.mark.parametrize("seed", range(500, 504))
def test_the_water_value_is_the_saving_from_more_water(seed):
    case = random_case(seed, "independent", risk=False)
    stages, steps = case["scenario_set"]["uncertainty"]["stages"], case["scenario_set"]["horizon"]["steps"]
    lake = case["system"]["reservoirs"]["place0"]
    stages[0]["outcomes"] = [{"series": stages[0]["outcomes"][0]["series"]}]
    for outcome in (outcome for stage in stages for outcome in stage["outcomes"]):
        outcome["series"].pop(lake["inflow_m3s"], None)
    lake["inflow_m3s"] = "own"

    def with_more(hm3):
        changed = deepcopy(case)
        first = 20 + hm3 / 0.0036 / sum(steps[0]["block_hours"])
        changed["scenario_set"]["series"]["own"] = [first] + [20] * (len(steps) - 1)
        return changed

    less, same, more = (solved(with_more(hm3), "extensive").objective for hm3 in (-0.02, 0, 0.02))
    value = solved(with_more(0), METHOD, group_size=2, gap=1e-6).water_values["place0"].mean[0]
    slack = 1 + 2e-3 * abs(value)
    assert (same - more) / 0.02 - slack <= value <= (less - same) / 0.02 + slack
