"""Cases worked by hand, where unit commitment tools are known to go wrong."""

import math

import pytest

from tests.support.dispatching import one_unit_case
from tests.support.solving import solved

ON = {"on": True, "output_mw": 40}


def plan(*arguments, solver="auto", **fields):
    result = solved(one_unit_case(*arguments, **fields), "extensive", gap=0, solver=solver)
    assert result.termination == "optimal"
    coal = result.schedule["thermal_units"]["coal"]
    return coal["on"], pytest.approx(coal["output_mw"]), pytest.approx(result.objective)


@pytest.mark.parametrize("solver", ["highs", "ortools"])
def test_a_minimum_time_longer_than_the_horizon(solver):
    assert plan([90, 0, 0], {"min_up_hours": 50}, solver=solver) == ([1, 1, 1], [90, 40, 40], 1700)
    assert plan([0, 90], {"min_down_hours": 50}, ON, solver=solver) == ([1, 1], [40, 90], 1300)


def test_a_minimum_time_may_run_past_the_end():
    assert plan([0, 0, 90], {"min_up_hours": 3}) == ([0, 0, 1], [0, 0, 90], 900)


def test_a_unit_part_way_through_its_minimum_time():
    assert plan([0] * 4, {"min_up_hours": 5}, ON | {"hours": 2.5})[0] == [1, 1, 1, 0]
    assert plan([90] * 4, {"min_down_hours": 5}, {"hours": 3})[0] == [0, 0, 1, 1]


def test_a_unit_on_at_zero_output_pays_no_load_but_no_start():
    rules = {"start_cost": 500, "no_load_cost_per_hour": 7}
    assert plan([0, 50], rules, {"on": True}, {"min_mw": 0}) == ([1, 1], [0, 50], 514)


def test_a_missing_ramp_limit_beside_a_unit_that_has_one():
    document = one_unit_case([200, 200], {"ramp_up_mw_per_hour": 10}, ON)
    units = document["system"]["thermal_units"]
    units["gas"] = units["coal"] | {"commitment": {}}
    document["scenario_set"]["initial_state"]["thermal_units"]["gas"] = {"on": False, "hours": 1}
    schedule = solved(document, "extensive").schedule["thermal_units"]
    assert schedule["coal"]["output_mw"] == pytest.approx([50, 60])
    assert schedule["gas"]["output_mw"] == pytest.approx([100, 100])


def test_limits_are_in_hours_whatever_the_step():
    rules = {"min_up_hours": 1, "ramp_up_mw_per_hour": 20}
    assert plan([90, 0, 0, 0, 0], rules, hours=0.25)[:2] == ([1, 1, 1, 1, 0], [45, 40, 40, 40, 0])
    assert plan([90, 0, 0], rules | {"min_up_hours": 3}, hours=2.0) == ([1, 1, 0], [80, 40, 0], 3400)


@pytest.mark.parametrize(
    ("start", "on"), [("2030-03-31T00:00:00+01:00", [1, 1]), ("2030-10-27T00:00:00+02:00", [1, 0])]
)
def test_days_of_23_and_25_hours(start, on):
    horizon = {"start": start, "time_zone": "Europe/Berlin", "steps": [{"count": 2, "calendar": "day"}]}
    assert plan([90, 0], {"min_up_hours": 24}, horizon=horizon)[0] == on


def test_one_step_only():
    rules = {"startup_mw": 60, "shutdown_mw": 40, "min_up_hours": 4, "start_cost": 100}
    assert plan([90], rules) == ([1], [60], 100 + 600 + 1500)


def test_a_single_step_on_has_both_levels():
    rules = {"startup_mw": 70, "shutdown_mw": 55, "must_off": "outage"}
    assert plan([90, 90], rules, series={"outage": [0, 1]})[:2] == ([1, 0], [55, 0])


def test_a_cooling_curve_counts_the_hours_before_the_horizon():
    rules = {"cooling": {"cold_cost": 300, "time_constant_hours": 4}}
    starts = 300 * (1 - math.exp(-3 / 4)) + 300 * (1 - math.exp(-2 / 4))
    assert plan([0, 90, 0, 0, 90], rules, {"hours": 2}) == ([0, 1, 0, 0, 1], [0, 90, 0, 0, 90], 1800 + starts)


def test_a_unit_whose_limit_stands_for_unlimited():
    assert plan([90, 5], {"start_cost": 100}, unit={"max_mw": 1e9}) == ([1, 0], [90, 0], 1250)


def test_reserve_is_priced_by_the_output_it_displaces():
    result = solved(one_unit_case([95], system={"reserves": {"spinning": {"required_mw": 20}}}), "extensive")
    assert result.objective == pytest.approx(800 + 750)
    assert result.reserve_prices["spinning"].mean == pytest.approx([40])
    assert result.zone_prices["grid"].mean == pytest.approx([50])
