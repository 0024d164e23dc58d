"""A schedule as a policy."""

import json
from copy import deepcopy

import numpy as np
import pytest

from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from app.planning.policies.comparison import compare
from app.planning.policies.documents import parse_policy
from app.planning.registry import admit
from app.planning.run import run
from tests.support.demand_sets import path_penalties, random_robust_case
from tests.support.random_features import FEATURES, UNIT_FEATURES
from tests.support.solving import report


@pytest.fixture(scope="module")
def planned():
    document = random_robust_case(2, "scenarios", features=(*FEATURES, *UNIT_FEATURES))
    return document, report(document, gap=0)


def simulated(document, policy):
    case = parse_case(document)
    return run(case, admit(case, "auto", {}, policy)).result


def with_uncertainty(document, uncertainty, demand=50.0):
    document = deepcopy(document)
    scenario_set = document["scenario_set"]
    document["system"]["zones"][scenario_set["uncertainty"]["zone"]]["demand_mw"] = "load"
    scenario_set["uncertainty"], scenario_set["series"]["load"] = uncertainty, demand
    return document


def test_on_its_own_scenarios_it_costs_what_the_result_said(planned):
    document, plan = planned
    own, zone = plan.result.robustness, plan.result.schedule["zones"][plan.result.robustness.zone]
    result = simulated(document, parse_policy(json.loads(json.dumps(plan.policy.document()))))
    penalties = path_penalties(document, np.subtract(zone["shortage_mw"], zone["surplus_mw"]))
    assert sorted(result.paths.total) == pytest.approx(sorted(own.production_cost + penalties))
    assert result.objective == pytest.approx(own.production_cost + own.expected_penalty)


def test_a_fan_with_the_worst_demand_costs_the_objective(planned):
    document, plan = planned
    paths = [{"series": {"load": plan.result.robustness.worst_demand_mw}}] * 2
    result = simulated(with_uncertainty(document, {"kind": "fan", "paths": paths}), plan.policy)
    assert result.objective == pytest.approx(plan.result.objective)


def test_on_a_recipe_it_compares_with_the_plan_on_the_forecast(planned):
    document, plan = planned
    source = {"kind": "gaussian", "series": "load", "covariance": (30 * np.eye(4) + 10).tolist()}
    recipe = {"kind": "recipe", "sources": [source], "paths": 150}
    drawn = with_uncertainty(document, recipe, plan.result.robustness.supply_mw)
    policies = {"forecast": report(document, attitude="forecast").policy, "robust": plan.policy}
    (pair,) = compare([(name, simulated(drawn, policy)) for name, policy in policies.items()]).pairs
    assert (pair.comparable, pair.common_paths) == (True, 150)


def test_past_errors_give_the_days_held_out(planned):
    document, plan = deepcopy(planned[0]), planned[1]
    given = document["scenario_set"]["uncertainty"]
    rows = [each["error_mw"] for each in given.pop("scenarios")]
    given["past_errors"] = {"shape": "band", "errors_mw": rows, "held_out_share": 0.5}
    own, zone = plan.result.robustness, plan.result.schedule["zones"][given["zone"]]
    penalties = path_penalties(planned[0], np.subtract(zone["shortage_mw"], zone["surplus_mw"]))
    totals = simulated(document, plan.policy).paths.total
    assert sorted(totals) == pytest.approx(sorted(own.production_cost + penalties[3:]))


def _dearer(document):
    next(iter(document["system"]["thermal_units"].values()))["cost_per_mwh"] = 123


def _other_penalty(document):
    document["scenario_set"]["series"]["surplus 0"] = -30


def _uncertain_penalty(document):
    paths = [{"series": {"surplus 0": price}} for price in (-30, -25)]
    document["scenario_set"]["uncertainty"] = {"kind": "fan", "paths": paths}


def _other_state(document):
    next(iter(document["scenario_set"]["initial_state"]["thermal_units"].values()))["hours"] += 1


def _band(document):
    given = document["scenario_set"]["uncertainty"]
    given |= {"scenarios": None, "band": {"low_mw": 0, "high_mw": 1}}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (_dearer, "system.thermal_units is not the schedule's"),
        (_other_penalty, "'surplus 0' is not the schedule's"),
        (_uncertain_penalty, "'surplus 0' is uncertain"),
        (_other_state, "initial_state is not the schedule's"),
        (_band, "needs days to run"),
    ],
)
def test_a_case_that_the_schedule_cannot_meet_is_refused(planned, change, words):
    change(document := deepcopy(planned[0]))
    with pytest.raises(InvalidInputError, match=words):
        admit(parse_case(document), "simulate", {}, planned[1].policy)


def test_a_policy_with_a_short_list_is_refused(planned):
    document = planned[1].policy.document()
    document["rule"]["supply_mw"].pop()
    with pytest.raises(InvalidInputError, match=r"rule\.supply_mw: must have 4 entries"):
        parse_policy(document)
