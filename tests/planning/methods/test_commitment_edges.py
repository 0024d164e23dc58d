"""Cases worked by hand, where unit commitment tools are known to go wrong.

Coal makes 40 to 100 MW at 10 a MWh, a market sells at 50, and surplus is free.
"""

import math

import pytest

from tests.support.dispatching import one_unit_case
from tests.support.solving import solved

METHODS = ("extensive", "lagrangian")
ON = {"on": True, "output_mw": 40}


@pytest.fixture(params=METHODS)
def solve(request, prices_alone):
    def solve(document):
        result = solved(document, request.param, gap=0)
        assert not any("MILP" in note for note in result.notes)
        assert max(row.lower_bound for row in result.convergence) <= result.objective + 1e-6
        assert request.param == "lagrangian" or result.termination == "optimal"
        return result

    return solve


@pytest.fixture
def plan(solve):
    def plan(*arguments, **fields):
        result = solve(one_unit_case(*arguments, **fields))
        coal = result.schedule["thermal_units"]["coal"]
        return coal["on"], pytest.approx(coal["output_mw"]), pytest.approx(result.objective)

    return plan


def test_a_minimum_time_longer_than_the_horizon(plan):
    assert plan([90, 0, 0], {"min_up_hours": 50}) == ([1, 1, 1], [90, 40, 40], 1700)
    assert plan([0, 90], {"min_down_hours": 50}, ON) == ([1, 1], [40, 90], 1300)


def test_a_minimum_time_may_run_past_the_end(plan):
    assert plan([0, 0, 90], {"min_up_hours": 3}) == ([0, 0, 1], [0, 0, 90], 900)
    assert plan([90, 90, 0], {"min_down_hours": 3}, ON) == ([1, 1, 0], [90, 90, 0], 1800)


def test_a_unit_part_way_through_its_minimum_time(plan):
    assert plan([0] * 4, {"min_up_hours": 5}, ON | {"hours": 2.5}) == ([1, 1, 1, 0], [40, 40, 40, 0], 1200)
    assert plan([90] * 4, {"min_down_hours": 5}, {"hours": 3}) == ([0, 0, 1, 1], [0, 0, 90, 90], 9000 + 1800)


def test_a_unit_on_at_zero_output_pays_no_load_but_no_start(plan):
    rules = {"start_cost": 500, "no_load_cost_per_hour": 7}
    assert plan([0, 50], rules, {"on": True}, {"min_mw": 0}) == ([1, 1], [0, 50], 514)


def test_a_missing_ramp_limit_beside_a_unit_that_has_one(solve):
    document = one_unit_case([200, 200], {"ramp_up_mw_per_hour": 10}, ON)
    units = document["system"]["thermal_units"]
    units["gas"] = units["coal"] | {"commitment": {}}
    document["scenario_set"]["initial_state"]["thermal_units"]["gas"] = {"on": False, "hours": 1}
    result = solve(document)
    assert result.schedule["thermal_units"]["coal"]["output_mw"] == pytest.approx([50, 60])
    assert result.schedule["thermal_units"]["gas"]["output_mw"] == pytest.approx([100, 100])
    assert result.objective == pytest.approx(310 * 10 + 90 * 50)


def test_limits_are_in_hours_whatever_the_step(plan):
    rules = {"min_up_hours": 1, "ramp_up_mw_per_hour": 20}
    quarters = ([1, 1, 1, 1, 0], [45, 40, 40, 40, 0], (165 * 10 + 45 * 50) / 4)
    assert plan([90, 0, 0, 0, 0], rules, hours=0.25) == quarters
    assert plan([90, 0, 0], rules | {"min_up_hours": 3}, hours=2.0) == ([1, 1, 0], [80, 40, 0], 3400)


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ("2030-03-31T00:00:00+01:00", ([1, 1], [90, 40], 23 * 900 + 24 * 400)),
        ("2030-10-27T00:00:00+02:00", ([1, 0], [90, 0], 25 * 900)),
    ],
)
def test_days_of_23_and_25_hours(plan, start, expected):
    horizon = {"start": start, "time_zone": "Europe/Berlin", "steps": [{"count": 2, "calendar": "day"}]}
    assert plan([90, 0], {"min_up_hours": 24}, horizon=horizon) == expected


def test_one_step_only(plan):
    rules = {"startup_mw": 60, "shutdown_mw": 40, "min_up_hours": 4, "start_cost": 100}
    assert plan([90], rules) == ([1], [60], 100 + 600 + 1500)


def test_a_single_step_on_has_both_levels(plan):
    rules = {"startup_mw": 70, "shutdown_mw": 55, "must_off": "outage"}
    assert plan([90, 90], rules, series={"outage": [0, 1]}) == ([1, 0], [55, 0], 550 + 125 * 50)


def test_a_cooling_curve_counts_the_hours_before_the_horizon(plan):
    rules = {"cooling": {"cold_cost": 300, "time_constant_hours": 4}}
    starts = 300 * (1 - math.exp(-3 / 4)) + 300 * (1 - math.exp(-2 / 4))
    assert plan([0, 90, 0, 0, 90], rules, {"hours": 2}) == ([0, 1, 0, 0, 1], [0, 90, 0, 0, 90], 1800 + starts)


@pytest.mark.parametrize("method", METHODS)
def test_a_unit_whose_limit_stands_for_unlimited(method):
    result = solved(one_unit_case([90, 5], {"start_cost": 100}, unit={"max_mw": 1e9}), method, gap=0)
    assert result.schedule["thermal_units"]["coal"]["on"] == [1, 0]
    assert (result.lower_bound, result.objective) == pytest.approx((1250, 1250))


def test_a_limit_missed_only_by_rounding_is_met(plan):
    nearly = 40 - 2e-8
    assert plan([40], unit={"max_mw": 120, "availability": nearly / 120}) == ([1], [40], 400)
    assert plan([40], {"startup_mw": nearly}) == ([1], [40], 400)
    assert plan([40, 0], {"shutdown_mw": nearly}) == ([1, 0], [40, 0], 400)
    assert plan([0], {"shutdown_mw": 50}, {"on": True, "output_mw": 50 + 2e-8}) == ([0], [0], 0)


def test_a_unit_must_ramp_down_before_it_stops_across_a_branch_point(solve):
    paths = [{"series": {"load": [0, load, 0, 0]}} for load in (0, 1)]
    rules, history = {"ramp_down_mw_per_hour": 20}, {"on": True, "output_mw": 100}
    result = solve(one_unit_case([0] * 4, rules, history, uncertainty={"kind": "fan", "paths": paths}))
    assert result.objective == pytest.approx((80 + 60) * 10)


def test_reserve_is_priced_by_the_output_it_displaces(solve):
    result = solve(one_unit_case([95], system={"reserves": {"spinning": {"required_mw": 20}}}))
    assert result.objective == pytest.approx(800 + 750)
    assert result.reserve_prices["spinning"].mean == pytest.approx([40])
    assert result.zone_prices["grid"].mean == pytest.approx([50])
