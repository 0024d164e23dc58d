"""A horizon whose last stages repeat for ever."""

import pytest

from app.model.checks import parse_case
from app.model.cycle import repeated
from app.model.faults import InvalidInputError
from app.model.result import PlanningError
from app.planning.policies.deciding import decision_case, parse_decision
from tests.planning.methods.sddp.support import autoregressive, lake, near, reloaded, with_policy
from tests.support import textbook
from tests.support.solving import case_of, independent, outcomes, report, solved

DEAR_MONEY = {"discount_rate_per_year": 10}


def is_near_the_mean(value, result):
    """Within three standard errors."""
    return abs(value - result.objective) < 1.5 * (result.objective_interval.high - result.objective)


@pytest.fixture(scope="module")
def for_ever():
    return report(textbook.problem_8(), "sddp", cycle_stages=1)


def test_textbook_8(for_ever):
    result = for_ever.result
    assert result.lower_bound == pytest.approx(119.167, abs=5e-4)
    assert is_near_the_mean(119.167, result)
    assert len(result.steps) == 88  # 0.9 ** 88 is the first power under 1e-4


def test_the_policy_holds_in_any_later_cycle(for_ever):
    policy, state = reloaded(for_ever.policy), {"energy_reservoirs": {"lake": {"storage_mwh": 10}}}
    for years in (1, 13, 40):
        (cost,) = policy.rule.future_costs(policy.case, years, {})
        assert cost.at(policy.case.scenario_set.initial_state) == pytest.approx(119.167, abs=5e-4)
    dry = {"inflow": 0, "demand": 7.5 / 8760}
    request = parse_decision({"time": "2069-12-22T00:00Z", "state": state, "observed": dry})
    schedule = with_policy(decision_case(policy, request), policy).result.schedule
    assert schedule["energy_reservoirs"]["lake"]["storage_mwh"] == [near(5)]
    again = with_policy(
        textbook.problem_8(), policy, "sddp", cycle_stages=1, max_iterations=1, simulation_paths=2
    )
    assert again.result.lower_bound == near(for_ever.result.lower_bound)


def test_a_monthly_policy_keeps_to_the_calendar_after_leap_days():
    def year(start):
        months = {"start": start, "time_zone": "Europe/Oslo", "steps": [{"count": 12, "calendar": "month"}]}
        series = {"inflow": [9, 0, 0, 9, 9, 9, 9, 0, 0, 0, 9, 9]}
        case = lake(None, 12, {"max_mwh": 6000}, series=series, horizon=months | DEAR_MONEY)
        del case["scenario_set"]["uncertainty"], case["scenario_set"]["initial_state"]["recent_values"]
        return case

    policy = report(year("2030-01-01T00:00+01:00"), "sddp", cycle_stages=12, max_iterations=20).policy
    first, leap, later, last = (
        with_policy(year(f"{each}-01-01T00:00+01:00"), policy).result.objective
        for each in (2030, 2040, 2041, 2045)
    )
    assert later == near(last) == pytest.approx(first, rel=1e-3)
    assert later < leap < 1.1 * later  # by one more dry day

    state = {"energy_reservoirs": {"lake": {"storage_mwh": 100}}}
    february = decision_case(policy, parse_decision({"time": "2104-02-01T00:00+01:00", "state": state}))
    assert february.scenario_set.horizon.steps[0].hours == 29 * 24
    assert february.scenario_set.series["inflow"] == [0]
    with pytest.raises(InvalidInputError, match="outside the policy"):
        decision_case(policy, parse_decision({"time": "9998-01-01T00:00+01:00", "state": state}))


def test_a_cycle_with_water_in_transit_costs_what_a_very_long_horizon_does():
    system = {
        "zones": {"z": {"demand_mw": "load"}},
        "thermal_units": {"gas": {"zone": "z", "max_mw": 99, "cost_per_mwh": "price"}},
        "reservoirs": {"top": {"max_hm3": 90, "inflow_m3s": "inflow"}, "low": {"max_hm3": 20}},
        "waterways": {"river": {"upstream": "top", "downstream": "low", "travel_hours": 2700}},
        "hydro_plants": {"plant": {"zone": "z", "upstream": "low", "mw_per_m3s": 2, "max_m3s": 30}},
    }
    stored = {"top": {"storage_hm3": 50}, "low": {"storage_hm3": 5}}
    state = {"reservoirs": stored, "waterways": {"river": {"in_transit": [{"hours": 900, "flow_m3s": 8}]}}}
    series = {"load": [20, 50, 30], "price": [10, 90, 25], "inflow": [3, 4, 21]}
    horizon = {"steps": [{"hours": hours} for hours in (500, 1000, 1200)], **DEAR_MONEY}
    case = parse_case(case_of(system, 3, state=state, series=series, horizon=horizon))
    result = solved(case, "sddp", cycle_stages=2, stall_iterations=40, stall_tolerance=1e-9)
    optimum = solved(repeated(case, 2, 70), "extensive").objective
    assert result.lower_bound == near(optimum)
    assert result.objective == pytest.approx(optimum, rel=3e-4)


def markov_months():
    states = [{"outcomes": outcomes([{"inflow": low}, {"inflow": low + 3}])} for low in (0, 8)]
    stages = [{"transition": rows, "states": states} for rows in ([[1, 0]], [[0.7, 0.3], [0.4, 0.6]])]
    return {"kind": "markov", "stages": stages}


def autoregressive_months():
    recipe = autoregressive(["inflow"], [2.0], [[0.4], [0.2]], [[0.1]], noise="log_normal")
    recipe["sources"][0]["parameters"]["period"] = "month"
    return recipe


@pytest.mark.parametrize("uncertainty", [markov_months(), autoregressive_months()], ids=["markov", "lags"])
def test_the_bound_meets_the_simulated_cost(uncertainty):
    case = lake(
        uncertainty, 2, {"max_mwh": 6000}, horizon={"steps": [{"count": 2, "hours": 730}], **DEAR_MONEY}
    )
    result = solved(case, "sddp", cycle_stages=1, max_iterations=150, simulation_paths=400, noise_outcomes=12)
    assert is_near_the_mean(result.lower_bound, result)


def test_a_store_that_runs_down_has_no_plan():
    horizon = {"steps": [{"hours": 730}], **DEAR_MONEY}
    case = lake(independent([{"inflow": 0.997}]), 1, {"min_output_mw": 1}, horizon=horizon)
    with pytest.raises(PlanningError, match="No plan keeps every hard rule"):
        solved(case, "sddp", cycle_stages=1)


@pytest.mark.parametrize(
    ("case", "cycle", "reason"),
    [
        (textbook.problem_8(), 2, "has 1 stage"),
        (textbook.problem_1(), 1, "discount_rate_per_year above 0"),
        (textbook.problem_9(), 1, "lake.final_target cannot apply"),
        (textbook.problem_3(), 3, "its transition has 1 row"),
    ],
)
def test_what_cannot_repeat_is_refused(case, cycle, reason):
    with pytest.raises(InvalidInputError, match=reason):
        solved(case, "sddp", cycle_stages=cycle)
