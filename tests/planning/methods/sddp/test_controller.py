"""A stored policy, followed on other cases."""

from copy import deepcopy
from itertools import count

import numpy as np
import pytest

from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from app.model.graph import ScenarioGraph
from app.model.options import Options
from app.model.result import PlanningError
from app.planning.context import Observer, RunContext
from app.planning.methods.sddp.controller import controller
from app.planning.policies.deciding import decision_case, parse_decision
from app.planning.policies.documents import parse_policy
from app.planning.policies.final_values import with_final_values
from app.planning.policies.fit import without_endings
from tests.planning.methods.sddp.support import (
    lake,
    near,
    random_autoregressive,
    reloaded,
    stages_of,
    state_after,
    wet_and_dry_spells,
    with_policy,
)
from tests.support import textbook
from tests.support.random_cases import random_case
from tests.support.random_features import FEATURES
from tests.support.solving import independent, outcomes, report, solved

CASES = {
    "independent": random_case(800, "independent", features=FEATURES),
    "markov": random_case(801, "markov", hard=True, features=FEATURES),
    "states with the same outcomes": textbook.problem_3(),
    "autoregressive": random_autoregressive(704),
}


def decisions(policy, case, inflows):
    """By path, for a fan of these inflows."""
    case, inflows = parse_case(case), np.array(inflows)
    graph = ScenarioGraph.of_paths(case.scenario_set, {"inflow": inflows}, list(map(str, inflows)))
    paths = np.tile(np.arange(len(inflows))[:, np.newaxis], inflows.shape[1])
    plans = list(
        controller(policy, case, RunContext(Options(), Observer())).follow(graph, paths, paths[:, 0])
    )
    return np.concatenate([np.stack(list(plan.decisions.values()), axis=1) for plan in plans])


@pytest.mark.parametrize("name", CASES)
def test_a_reloaded_policy_decides_identically(name):
    trained = report(CASES[name], "sddp", max_iterations=12, noise_outcomes=3)
    policy = reloaded(trained.policy)
    assert policy == trained.policy
    followed = with_policy(CASES[name], policy)
    assert followed.result.objective == trained.result.objective
    assert followed.tables == trained.tables


@pytest.mark.parametrize("options", [{}, {"solver": "highs"}, {"retrain_iterations": 2}], ids=str)
def test_neither_its_future_nor_other_paths_change_a_decision(options):
    case = wet_and_dry_spells(6, paths=2)
    policy = report(case, "sddp", max_iterations=6, noise_outcomes=3, **options).policy
    inflows = np.random.default_rng(0).uniform(0, 16, (5, 6))
    together = decisions(policy, case, inflows)
    for path, day in enumerate(range(1, 6)):
        alone = decisions(policy, case, [[*inflows[path, :day], *[4000.0 * (path % 2)] * (6 - day)]])
        assert (alone[0, :, :day] == together[path, :, :day]).all()
        assert (alone[0] != together[path]).any()


def test_a_later_availability_does_not_move_the_tangents_of_today():
    def with_oil(later):
        case = lake(independent([{"inflow": 1, "up": 0.6}], [{"inflow": 1, "up": up} for up in later]), 2)
        curve = [{"cost_per_mwh": 5, "cost_per_mw2h": 4}]
        oil = {"zone": "z", "max_mw": 9, "availability": "up", "quadratic_costs": curve}
        case["system"]["thermal_units"]["oil"] = oil
        return case

    policy = report(with_oil([0.2, 0.6]), "sddp").policy
    one, other = (with_policy(with_oil(later), policy).result for later in ([0.2, 0.7], [0.2, 0.95]))
    assert one.schedule == other.schedule


@pytest.mark.parametrize("seed", [810, 811, 812, 813, 814, 815])
def test_a_horizon_in_pieces_is_run_as_the_whole_is(seed):
    case = random_case(seed, "none", features=FEATURES)
    for waterway in case["system"]["waterways"].values():
        waterway.pop("final_value_per_hm3", None)
    trained, horizon = report(case, "sddp"), case["scenario_set"]["horizon"]
    cost, hours, rate = 0.0, 0.0, horizon.get("discount_rate_per_year", 0)
    state = case["scenario_set"]["initial_state"]
    for stage, steps in enumerate(horizon["steps_per_stage"]):
        piece = stages_of(case, stage, stage + 1, state)
        result = with_policy(piece, trained.policy).result
        cost += result.objective * (1 + rate) ** (-hours / 8760)
        hours, state = (
            hours + sum(step.hours for step in result.steps),
            state_after(piece, result.schedule, steps),
        )
    assert cost == near(solved(case, "extensive").objective)


def test_asked_with_a_state_it_does_what_it_did_on_the_path():
    case = wet_and_dry_spells(6, paths=2)
    case["system"]["thermal_units"]["twin"] = {"zone": "z", "max_mw": 3, "cost_per_mwh": 45}
    policy = report(case, "sddp", max_iterations=40, noise_outcomes=5).policy
    history = lake(None, 6, series={"inflow": [7, 9, 4.5, 3, 3, 3]})
    history["system"] = case["system"]
    storage = with_policy(history, policy).result.schedule["energy_reservoirs"]["lake"]["storage_mwh"]

    def asked(recent):
        state = {
            "energy_reservoirs": {"lake": {"storage_mwh": storage[1]}},
            "recent_values": {"inflow": recent},
        }
        request = parse_decision({"time": "2030-01-03T00:00Z", "state": state, "observed": {"inflow": 4.5}})
        return with_policy(decision_case(policy, request), policy).result

    assert asked([9]).schedule["energy_reservoirs"]["lake"]["storage_mwh"] == [near(storage[2])]
    with pytest.raises(InvalidInputError, match="recent_values"):
        asked([])


def test_a_shorter_job_with_the_policys_final_values_has_the_whole_optimum():
    inflows = independent(*[[{"inflow": 1}, {"inflow": 5}, {"inflow": 12}]] * 5)
    horizon = {
        "steps": [{"block_hours": [8, 16]}] * 5,
        "steps_per_stage": [1] * 5,
        "discount_rate_per_year": 9,
    }
    case = lake(inflows, 5, {"final_target": {"level_mwh": 190}}, horizon=horizon, series={})
    trained = report(case, "sddp")
    short = with_final_values(without_endings(parse_case(stages_of(case, 0, 2))), trained.policy)
    assert solved(short, "extensive").objective == near(solved(case, "extensive").objective)


@pytest.mark.parametrize(("first", "kept"), [(9.1, 0), (0.4, 72)])
def test_a_markov_state_is_told_from_the_values_seen(first, kept):
    """Wet and dry days last. After a wet one the policy sells its water, and after a dry one it keeps it."""
    states = [{"outcomes": outcomes([{"inflow": inflow}])} for inflow in (10, 1)]
    rows = ([[0.5, 0.5]], [[1, 0], [0, 1]])
    case = lake({"kind": "markov", "stages": [{"transition": each, "states": states} for each in rows]}, 2)
    case["system"]["energy_reservoirs"]["lake"] |= {"max_mwh": 72, "max_output_mw": 20}
    case["system"]["markets"] = {"export": {"zone": "z", "sell": [{"price_per_mwh": "price", "max_mw": 9}]}}
    case["scenario_set"]["series"] = {"price": [1, 0]}
    case["scenario_set"]["initial_state"]["energy_reservoirs"]["lake"]["storage_mwh"] = 72
    policy = report(case, "sddp").policy
    case["scenario_set"] |= {"uncertainty": None, "series": {"price": [1, 0], "inflow": [first, 5]}}
    case["system"]["zones"]["z"]["demand_mw"] = 6
    storage = with_policy(case, policy).result.schedule["energy_reservoirs"]["lake"]["storage_mwh"]
    assert storage[0] == near(kept)


def test_water_is_worth_less_after_a_wet_spell():
    policy = report(wet_and_dry_spells(6, paths=2), "sddp", max_iterations=40, noise_outcomes=5).policy
    state = policy.case.scenario_set.initial_state
    dry, typical, wet = (
        sum(cost.at(state) for cost in policy.rule.future_costs(policy.case, 2, recent))
        for recent in ({"inflow": [1, 1]}, {}, {"inflow": [9, 9]})
    )
    assert dry > typical > wet
    assert policy.rule.future_costs(policy.case, 6, {}) == []


def test_on_a_harsher_path_it_stays_near_its_limits_or_names_the_rule_it_must_break():
    case = lake(independent(*[[{"inflow": 2}, {"inflow": 9}]] * 3), 3, {"final_target": {"level_mwh": 230}})
    policy, harsher = report(case, "sddp").policy, deepcopy(case)
    harsher["scenario_set"] |= {"uncertainty": None, "series": {"inflow": [0, 0, 9]}}
    result = with_policy(harsher, policy).result
    assert result.schedule["energy_reservoirs"]["lake"]["storage_mwh"][:2] == [near(100)] * 2
    assert result.statistics["paths_past_limits"] == 1
    harsher["scenario_set"]["series"]["inflow"][-1] = 5
    with pytest.raises(PlanningError, match="In stage 2") as caught:
        with_policy(harsher, policy)
    assert [(each.rule, each.amount) for each in caught.value.failure.violations] == [
        ("final_target", near(10))
    ]


def test_retraining_on_the_way_makes_up_for_short_training():
    case = lake(independent(*[[{"inflow": 0}, {"inflow": 11}]] * 4), 4)
    optimum = solved(case, "extensive").objective
    assert solved(case, "sddp", max_iterations=1).objective > 1.02 * optimum
    assert solved(case, "sddp", max_iterations=1, retrain_iterations=12).objective == near(optimum)


@pytest.mark.parametrize("phase", ["solving", "simulating"])
def test_cancelling_does_not_wait_for_retraining(phase):
    seen, asked = [], count()
    observer = Observer(seen.append, lambda: any(each.phase == phase for each in seen) and next(asked) > 3)
    found = report(wet_and_dry_spells(6), "sddp", observer, max_iterations=20, retrain_iterations=1000)
    assert (found.result.termination, found.result.audit.passed) == ("cancelled", True)
    assert found.policy.options["retrain_iterations"] == 1000


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda rule: rule["stages"].pop(), "rule.stages: must have 2 entries"),
        (lambda rule: rule["stages"][0]["nodes"][0]["cuts"][0].pop(), "must have 2 numbers"),
        (lambda rule: rule["stages"][1]["nodes"].pop(), "one for each Markov state"),
        (lambda rule: rule["stages"][0]["state"][0].update(name="pond"), "names 'pond'"),
        (lambda rule: rule.update(loop_stages=1), "rule.loop_stages"),
    ],
)
def test_a_spoiled_rule_is_refused(spoil, message):
    document = report(textbook.problem_3(), "sddp").policy.document()
    spoil(document["rule"])
    with pytest.raises(InvalidInputError, match=message):
        parse_policy(document)
