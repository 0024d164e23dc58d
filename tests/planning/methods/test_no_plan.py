"""A case with no plan is told which rule stops it, where, and by how much."""

import pytest

from app.model.result import PlanningError
from app.planning.context import Observer
from tests.support import textbook
from tests.support.solving import case_of, independent, solved

METHODS = ["extensive", "wait-and-see", "sddp"]


def failure(case, method, **options):
    with pytest.raises(PlanningError) as raised:
        solved(case, method, **options)
    return raised.value.failure


def named(violations):
    return [(v.asset, v.rule, v.step, v.block, pytest.approx(v.amount), v.unit) for v in violations]


def lake_case(steps, lake=(), river=(), **scenario_set):
    system = {
        "zones": {"grid": {}},
        "reservoirs": {"lake": {"max_hm3": 10, "inflow_m3s": "inflow", **dict(lake)}},
        "waterways": {"river": {"upstream": "lake", **dict(river)}},
    }
    state = {"reservoirs": {"lake": {"storage_hm3": 5}}}
    return case_of(system, steps, textbook.HOURS_FOR_ONE_HM3, state, **scenario_set)


@pytest.mark.parametrize("method", METHODS)
def test_demand_beyond_capacity_names_its_block(method):
    system = {
        "zones": {"grid": {"demand_mw": "load"}},
        "thermal_units": {"gas": {"zone": "grid", "max_mw": 100}},
    }
    horizon = {"steps": [{"count": 3, "block_hours": [2, 6]}]}
    found = failure(case_of(system, 3, horizon=horizon, series={"load": [90, [130, 80], 100]}), method)
    assert found.kind == "infeasible"
    assert named(found.violations) == [("system.zones.grid", "demand", 1, 0, 30, "MW")]


@pytest.mark.parametrize("method", METHODS)
def test_a_target_out_of_reach_in_one_scenario_names_it(method):
    uncertainty = independent([{"inflow": 1}], [{"inflow": 5}, {"inflow": 0.5}])
    uncertainty["stages"][1]["outcomes"][1]["name"] = "drought"
    found = failure(lake_case(2, {"final_target": {"level_hm3": 9}}, uncertainty=uncertainty), method)
    assert named(found.violations) == [("system.reservoirs.lake", "final_target", 1, None, 2.5, "hm3")]
    assert found.violations[0].scenario == "stage 1: drought"


@pytest.mark.parametrize("method", METHODS)
def test_a_minimum_flow_is_blamed_when_the_lake_runs_dry(method):
    found = failure(lake_case(3, river={"min_m3s": 2}, series={"inflow": 0}), method)
    assert named(found.violations) == [("system.waterways.river", "min_m3s", 2, None, 1, "m3/s")]


@pytest.mark.parametrize("method", METHODS)
def test_a_flood_is_blamed_on_the_outlet(method):
    found = failure(lake_case(2, river={"max_m3s": 1}, series={"inflow": [0, 10]}), method)
    assert named(found.violations) == [("system.waterways.river", "max_m3s", 1, None, 3, "m3/s")]


@pytest.mark.parametrize("method", METHODS)
def test_evaporation_from_an_empty_lake_is_blamed_on_its_minimum(method):
    found = failure(lake_case(2, series={"inflow": -3}), method)
    assert named(found.violations) == [("system.reservoirs.lake", "min_hm3", 1, None, 1, "hm3")]


def test_sddp_finds_the_one_path_in_a_trillion_that_has_no_plan():
    stage = [{"inflow": inflow} for inflow in (0.5, *[3] * 9)]
    found = failure(lake_case(12, river={"min_m3s": 0.95}, uncertainty=independent(*[stage] * 12)), "sddp")
    assert named(found.violations) == [("system.waterways.river", "min_m3s", 11, None, 0.4, "m3/s")]
    assert found.violations[0].scenario.count("outcome 0") == 12


@pytest.mark.parametrize("method", METHODS)
def test_unlimited_arbitrage_is_called_unbounded(method):
    markets = {
        "cheap": {"zone": "grid", "buy": [{"price_per_mwh": 10}]},
        "dear": {"zone": "grid", "sell": [{"price_per_mwh": 20}]},
    }
    assert failure(case_of({"zones": {"grid": {}}, "markets": markets}, 2), method).kind == "unbounded"


@pytest.mark.parametrize("method", ["extensive", "wait-and-see"])
def test_a_run_cancelled_before_its_first_plan_says_so(method):
    found = failure(textbook.problem_1(), method, observer=Observer(cancelled=lambda: True))
    assert (found.kind, found.message) == ("no_plan", "The run was cancelled before it had a plan.")


@pytest.mark.parametrize("method", METHODS)
def test_a_system_with_nothing_to_decide(method):
    system = {
        "zones": {"grid": {"demand_mw": 5}},
        "fixed_injections": {"in": {"zone": "grid", "power_mw": 5}},
    }
    assert solved(case_of(system, 2), method).objective == 0
    system["zones"]["grid"]["demand_mw"] = 7
    assert named(failure(case_of(system, 1), method).violations) == [
        ("system.zones.grid", "demand", 0, None, 2, "MW")
    ]
