"""Peak contracts, run of river, imbalance penalties, future costs and levels, in the methods."""

from copy import deepcopy
from itertools import product

import numpy as np
import pytest

from app.model.result import PlanningError
from tests.support.dispatching import Problem, one_unit_case
from tests.support.random_cases import random_case
from tests.support.random_features import FEATURES, UNIT_FEATURES
from tests.support.random_units import STRUCTURES, random_unit_case
from tests.support.solving import case_of, independent, solved
from tests.support.worked.assets import WORKED

EXACT = ("extensive", "wait-and-see")


def near(value):
    return pytest.approx(value, rel=2e-6, abs=1e-4)


def town(load, **assets):
    """Power costs 10 up to 50 MW, and 100 beyond."""
    return {
        "zones": {"z": {"demand_mw": load, "shortage_tiers": [{"cost_per_mwh": 100}]}},
        "thermal_units": {"t": {"zone": "z", "max_mw": 50, "cost_per_mwh": 10}},
    } | assets


def town_cost(load):
    return 10 * np.minimum(load, 50) + 100 * np.maximum(load - 50, 0)


@pytest.mark.parametrize("name", ["peak contracts", "run of river", "imbalance", "levels"])
def test_a_worked_plan_that_cannot_be_bettered_is_found(name):
    case, _ = WORKED[name].build()
    assert solved(case, "extensive").objective == near(sum(WORKED[name].costs.values()))


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize("seed", range(4))
def test_calls_in_full_are_the_best_of_all_choices_of_days(seed, method):
    rng = np.random.default_rng(seed)
    load, full = rng.uniform(30, 75, (6, 2)), rng.uniform(10, 30, (6, 2))
    hours, value = np.array([6, 18]), {"tranches": [{"value_per_mwh": 20}]}
    contract = {"zone": "z", "max_mw": "full", "all_or_nothing": True, "final_value": value}
    case = case_of(
        town("load", peak_contracts={"c": contract}),
        6,
        state={"peak_contracts": {"c": {"days": 2, "mwh_per_day": 480}}},
        series={"load": load.tolist(), "full": full.tolist()},
        horizon={"steps": [{"count": 6, "block_hours": hours.tolist()}]},
    )
    calls = np.array(list(product([0, 1], repeat=6)))[..., np.newaxis] * full
    left = 960 - (calls @ hours).sum(axis=1)
    costs = (town_cost(load - calls) @ hours).sum(axis=1) - 20 * left
    assert solved(case, method, gap=0).objective == near(costs[left >= 0].min())


@pytest.mark.parametrize("whole", [False, True])
def test_a_contract_of_uncertain_size_is_called_at_the_size_drawn(whole):
    # The stock covers the 10 MW that are short, but a call of 30 is beyond it and one of 5 leaves 5 short.
    contract = {"zone": "z", "max_mw": "full", "all_or_nothing": whole}
    case = case_of(
        town(60, peak_contracts={"c": contract}),
        1,
        state={"peak_contracts": {"c": {"storage_mwh": 20}}},
        uncertainty=independent([{"full": 30}, {"full": 5}, {"full": 20}]),
    )
    by_outcome = [1500 if whole else 400, 1000, 400]
    assert solved(case, "extensive").objective == near(np.mean(by_outcome))


@pytest.mark.parametrize("method", EXACT)
def test_run_of_river_that_nobody_needs_is_let_go_and_not_stored(method):
    river = {"storable_share": 0.25, "losses": {"lossless_up_to_mw": 20, "saturated_at_mw": 60}}
    valley = {"zone": "z", "max_mwh": 99, "max_output_mw": 99, "inflow_mw": "inflow", "run_of_river": river}
    case = case_of(
        town("load", energy_reservoirs={"e": valley}),
        2,
        state={"energy_reservoirs": {"e": {"storage_mwh": 0}}},
        series={"load": [5, 100], "inflow": [80, 40]},
    )
    # 20 + 10 MWh can be stored, and the second step's 30 MW lose 30 x 10 / 100.
    assert solved(case, method).objective == near(town_cost(100 - 30 - 27))


@pytest.mark.parametrize("method", EXACT)
def test_a_unit_runs_until_the_imbalance_is_cheaper(method):
    penalty = {
        "shortage": [{"up_to_mw": 5, "cost_per_mwh": "near"}, {"cost_per_mwh": 80}],
        "surplus": [{"up_to_mw": 3, "cost_per_mwh": "paid"}, {"cost_per_mwh": 1}],
    }
    system = town(0) | {"zones": {"z": {"demand_mw": 20, "imbalance_penalty": penalty}}}
    case = case_of(system, 3, series={"near": [4, 30, 30], "paid": [0, -15, -5]})
    assert solved(case, method).objective == near((150 + 20) + (230 - 45) + 200)


def two_valleys(cuts, load=40):
    valley = {"zone": "z", "max_mwh": 100, "max_output_mw": 40}
    state = {"energy_reservoirs": {"a": {"storage_mwh": 50}, "b": {"storage_mwh": 30}}}
    system = town(load, energy_reservoirs={"a": valley, "b": valley})
    return case_of(system, 1, state=state, future_costs=[{"cuts": cuts}])


@pytest.mark.parametrize("method", [*EXACT, "sddp"])
def test_a_future_cost_ties_stores_together(method):
    # It is 30 for each MWh by which the emptier store is under 25, so 25 and 5 MWh are free to use.
    cuts = [{"constant": 0}, *({"constant": 750, "energy_reservoirs": {name: 30}} for name in "ab")]
    assert solved(two_valleys(cuts), method).objective == near(100)
    # Beyond that each MWh costs 15, drawing on both: dearer than the unit, but cheaper than shortage.
    assert solved(two_valleys(cuts, load=90), method).objective == near(500 + 150)


@pytest.mark.parametrize("method", EXACT)
def test_cuts_on_one_store_are_a_final_value(method):
    valley = {"zone": "z", "max_mwh": 100, "max_output_mw": 40}
    tranches = [{"up_to_mwh": 20, "value_per_mwh": 120}, {"value_per_mwh": 30}]
    lines = [(0, 120), (-1800, 30)]
    cuts = [{"constant": constant, "energy_reservoirs": {"a": value}} for constant, value in lines]
    shared = {"state": {"energy_reservoirs": {"a": {"storage_mwh": 50}}}, "series": {"load": [60, 85]}}
    by_cuts = case_of(
        town("load", energy_reservoirs={"a": valley}), 2, future_costs=[{"cuts": cuts}], **shared
    )
    valley = valley | {"final_value": {"tranches": tranches}}
    by_value = case_of(town("load", energy_reservoirs={"a": valley}), 2, **shared)
    assert solved(by_cuts, method).objective == near(1000 + 1500 - 2400)
    assert solved(by_value, method).objective == near(1000 + 1500 - 2400)


@pytest.mark.parametrize("method", [*EXACT, "lagrangian"])
def test_a_huge_future_cost_does_not_swallow_the_gap(method):
    case = random_unit_case(1, "deterministic", features=["run_of_river", "future_costs"])
    case["scenario_set"]["horizon"].pop("discount_rate_per_year", None)
    raised = deepcopy(case)
    raised["scenario_set"]["future_costs"].append({"cuts": [{"constant": 1e11}]})
    optimum = solved(case, "extensive", gap=1e-5).objective
    result = solved(raised, method, gap=1e-3)
    assert result.objective - 1e11 == pytest.approx(optimum, rel=2e-3)
    assert result.lower_bound - 1e11 == pytest.approx(optimum, rel=2e-3)


@pytest.mark.parametrize("seed", range(8))
def test_stage_by_stage_and_with_foresight_agree_with_the_extensive_form(seed):
    case = random_case(seed, ("independent", "markov", "none")[seed % 3], features=FEATURES)
    optimum = solved(case, "extensive").objective
    assert solved(case, "sddp").lower_bound == near(optimum)
    foresight = solved(case, "wait-and-see").objective
    assert foresight == near(optimum) if seed % 3 == 2 else foresight <= optimum + 1e-7 * abs(optimum)


@pytest.mark.usefixtures("prices_alone")
@pytest.mark.parametrize("structure", STRUCTURES)
def test_prices_enclose_the_optimum(structure):
    case = random_unit_case(2, structure, 2, 4, quadratics=False, features=(*FEATURES, "all_or_nothing"))
    optimum, result = solved(case, "extensive", gap=1e-5), solved(case, "lagrangian", gap=1e-3)
    slack = 1e-6 * max(1, abs(optimum.objective))
    assert all(row.lower_bound <= optimum.objective + slack for row in result.convergence)
    assert result.objective >= optimum.lower_bound - slack


@pytest.mark.parametrize("seed", range(3))
def test_foresight_keeps_to_levels_and_limits_on_starts(seed):
    case = random_unit_case(seed, "deterministic", features=UNIT_FEATURES)
    assert solved(case, "wait-and-see", gap=0).objective == near(solved(case, "extensive", gap=0).objective)


def test_too_few_starts_are_blamed():
    case = one_unit_case([50, 50, 50], {"max_starts_per_day": 1, "must_run": "run", "must_off": "off"})
    case["scenario_set"]["series"] |= {"run": [1, 0, 1], "off": [0, 1, 0]}
    with pytest.raises(PlanningError) as caught:
        solved(case, "extensive")
    (violation,) = caught.value.failure.violations
    assert (violation.rule, violation.amount, violation.unit) == ("max_starts_per_day", near(1), "starts")


@pytest.mark.parametrize(("gap", "cost"), [(0.5, 3000), (0, 2400)])
def test_a_dispatch_searches_for_calls_only_where_dropping_partial_ones_is_too_dear(gap, cost):
    # Blended, the stock is spread over both hours, for 2,000. Coal alone leaves 10 MW to buy in each.
    contract = {"zone": "grid", "max_mw": 20, "all_or_nothing": True}
    case = one_unit_case([110, 110], system={"peak_contracts": {"c": contract}})
    case["scenario_set"]["initial_state"]["peak_contracts"] = {"c": {"storage_mwh": 20}}
    problem = Problem(case)
    assert problem.dispatch(np.ones((1, 1, 2)), gap=gap).cost == near(cost)
