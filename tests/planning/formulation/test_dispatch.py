"""The dispatch of a given commitment, and the searches that start from one."""

import numpy as np
import pytest

from app.planning.formulation.formulate import formulate
from app.planning.numerics.program import Limits
from app.planning.plan import Key
from tests.support.dispatching import Problem, one_unit_case
from tests.support.random_units import STRUCTURES, random_unit_case

GRID, SPINNING = Key("zones", "grid", "price_per_mwh"), Key("reserves", "spinning", "price_per_mwh")
ALONE = {"zones": {"grid": {"demand_mw": "load"}}, "markets": {}}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("structure", STRUCTURES)
def test_dispatch_equals_the_milp_at_its_own_commitment(structure, seed):
    problem = Problem(random_unit_case(seed, structure, steps=4, quadratics=False))
    best = problem.whole()
    assert best.bound == pytest.approx(best.cost)
    fixed = problem.dispatch(best.on)
    if problem.case.system.delivery_contracts:  # their pieces are then a good guess, not the best
        assert fixed.bound - 1e-6 <= best.cost <= fixed.cost + 1e-6
    else:
        assert fixed.cost == pytest.approx(best.cost)
    free = np.random.default_rng(seed).random(best.on.shape) < 0.5
    free[0] = False
    assert problem.dispatch(best.on, free=free).cost == pytest.approx(best.cost)


def test_what_is_missing_is_given_by_step():
    reserves = {"reserves": {"spinning": {"required_mw": 15}}}
    found = Problem(one_unit_case([130, 90, 25, 50], system=ALONE | reserves)).dispatch([[[1, 1, 1, 0]]])
    assert found.status == "infeasible"
    assert found.missing[GRID] == pytest.approx(np.array([[30, 0, -15, 50]]))
    assert found.missing[SPINNING] == pytest.approx(np.array([[15, 5, 0, 15]]))


def test_what_a_two_stage_plan_misses_comes_last():
    paths = [{"series": {"load": [load]}} for load in (50, 190)]
    found = Problem(one_unit_case([0], uncertainty={"kind": "two_stage", "paths": paths}, system=ALONE))
    assert found.dispatch([[[1], [1], [1]]]).missing[GRID] == pytest.approx(np.array([[0], [90], [20]]))


def test_a_dear_way_of_meeting_demand_is_not_taken_for_none():
    battery = {
        "zone": "grid",
        "max_mwh": 50,
        "max_charge_mw": 50,
        "max_discharge_mw": 50,
        "cycle_efficiency": 1,
    }
    battery["final_target"] = {"level_mwh": 50, "cost_per_mwh": 1e6}
    document = one_unit_case([110], system=ALONE | {"storage_units": {"battery": battery}})
    document["scenario_set"]["initial_state"]["storage_units"] = {"battery": {"storage_mwh": 50}}
    assert Problem(document).dispatch([[[1]]]).cost == pytest.approx(1000 + 10 * 1e6)


def test_prices_never_come_from_the_penalty():
    (plan,) = Problem(one_unit_case([100, 70, 40], system=ALONE)).dispatch([[[1, 1, 1]]]).plans()
    assert plan.prices[GRID][0, 1] == pytest.approx(10)
    assert np.abs(plan.prices[GRID]).max() <= 10 + 1e-9


def test_only_free_entries_change():
    problem = Problem(one_unit_case([80, 80, 80]))
    found = problem.dispatch([[[0, 0, 0]]], free=np.array([[[False, True, False]]]))
    assert (found.on.tolist(), found.cost) == ([[[False, True, False]]], pytest.approx(8800))


def test_free_entries_repair_a_commitment_or_say_what_it_misses():
    problem = Problem(one_unit_case([80, 80], system=ALONE))
    assert problem.dispatch([[[1, 0]]], free=np.array([[[False, True]]])).cost == pytest.approx(1600)
    stuck = problem.dispatch([[[1, 0]]], free=np.array([[[True, False]]]))
    assert (stuck.status, stuck.missing[GRID].tolist()) == ("infeasible", [[0, pytest.approx(80)]])


def test_the_whole_milp_improves_on_its_start_and_tells_its_bounds():
    heard = []
    start = np.zeros((1, 1, 3), dtype=bool)
    found = Problem(one_unit_case([80, 80, 80])).whole(start, on_bounds=lambda *both: heard.append(both))
    assert found.on.all()
    assert heard[-1] == pytest.approx((2400, 2400))


def test_a_search_with_no_time_has_no_plan():
    found = Problem(one_unit_case([80])).whole(limits=Limits(0.0))
    assert (found.status, found.cost, list(found.plans())) == ("interrupted", np.inf, [])


def test_priced_apart_leaves_a_continuous_program_with_both_halves_priced():
    uncertainty = {"kind": "two_stage", "paths": [{"series": {"load": [load] * 2}} for load in (50, 70)]}
    reserves = {"reserves": {"spinning": {"required_mw": 15}}}
    problem = Problem(one_unit_case([0, 0], system=reserves, uncertainty=uncertainty))
    formulation = formulate(problem.case, problem.graph, priced_apart=True)
    assert formulation.is_linear
    assert (set(formulation.price_rows), set(formulation.ahead_price_rows)) == ({GRID}, {GRID, SPINNING})
    assert formulation.priced.all()
