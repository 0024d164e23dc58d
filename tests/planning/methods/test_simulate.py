"""Every kind of stored policy, through all that can be done with it."""

import json
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
import pytest

from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from app.model.policy import LEARNED_BY
from app.model.result import PlanningError
from app.model.state import State
from app.planning.policies.comparison import compare
from app.planning.policies.deciding import decision_case, parse_decision
from app.planning.policies.documents import parse_policy
from app.planning.policies.final_values import with_final_values
from app.planning.registry import admit
from app.planning.run import run
from tests.support.crew import solve_with_crew
from tests.support.following import lake_case
from tests.support.solving import independent, report, solved

STEPS = 5
RATE = 10.0  # so steep that no two hours tie
METHODS = ["sddp", "stabilized-dual", "rolling-horizon"]
SEASON = {"intercept": [2.5], "lags": [[0.5]], "covariance": [[4.0]]}
MODEL = {
    "kind": "autoregressive",
    "floor": 0,
    "parameters": {"series": ["inflow"], "period": "hour", "seasons": [SEASON]},
}
ENDING = {"final_value": {"tranches": [{"value_per_mwh": 20.0}]}}


def case(uncertainty, steps=STEPS, first=0, storage=5.0, recent=4.0, **more):
    horizon = {"start": f"2030-01-01T0{first}:00:00Z", "discount_rate_per_year": RATE} | more.pop(
        "horizon", {}
    )
    document = lake_case(uncertainty, steps, ENDING, horizon=horizon, **more)
    document["scenario_set"]["initial_state"] = state(storage, recent)
    return document


def state(storage, recent):
    return {"energy_reservoirs": {"lake": {"storage_mwh": storage}}, "recent_values": {"inflow": [recent]}}


def recipe(paths=40, seed=3):
    return {"kind": "recipe", "sources": [MODEL], "paths": paths, "seed": seed}


def one_path(inflows, **more):
    return case(None, len(inflows), series={"inflow": list(inflows)}, **more)


@cache
def learned(method):
    options = {"max_iterations": 20, "simulation_paths": 40} if method == "sddp" else {}
    return report(case(recipe()), method, threads=1, **options)


def simulated(document, method, policy=None, **options):
    given = parse_case(document) if isinstance(document, dict) else document
    return run(
        given, admit(given, "simulate", {"threads": 1} | options, policy or learned(method).policy)
    ).result


def releases(result):
    return result.schedule["energy_reservoirs"]["lake"]["output_mw"]


def refusal(document, method="stabilized-dual"):
    with pytest.raises(InvalidInputError) as raised:
        admit(parse_case(document), "simulate", {}, learned(method).policy)
    return str(raised.value)


def test_every_kind_of_rule_that_runs_reservoirs_is_tested_here():
    assert set(METHODS) == set(LEARNED_BY.values()) - {"robust"}


@pytest.mark.parametrize("method", METHODS)
def test_an_imported_policy_is_the_same_and_decides_the_same(method):
    policy = learned(method).policy
    imported = parse_policy(json.loads(json.dumps(policy.document())))
    assert imported == policy
    assert imported.document() == policy.document()
    fresh = case(recipe(seed=9))
    assert simulated(fresh, method, imported, threads=2).paths == simulated(fresh, method).paths


@pytest.mark.parametrize("method", METHODS)
def test_other_workers_change_no_number(method):
    fresh = case(recipe(600, 9), 3)
    assert (
        solve_with_crew(fresh, "simulate", {"threads": 1}, learned(method).policy).paths
        == simulated(fresh, method).paths
    )


@pytest.mark.parametrize("method", METHODS)
def test_on_its_own_case_a_policy_costs_what_its_method_reported(method):
    again = simulated(case(recipe()), method)
    assert again.paths == learned(method).result.paths
    assert (again.termination, again.objective_kind, again.lower_bound) == ("completed", "estimate", None)
    assert again.generation.paths == 40


@pytest.mark.parametrize("method", METHODS)
def test_changing_the_future_changes_no_earlier_decision(method):
    """In separate jobs, where the audit's own comparison of paths cannot see it."""
    rng = np.random.default_rng(0)
    inflows = rng.uniform(0, 9, STEPS)
    before = releases(simulated(one_path(inflows), method))
    for seen in range(1, STEPS):
        for later in (0.0, 40.0):
            after = releases(simulated(one_path([*inflows[:seen], *[later] * (STEPS - seen)]), method))
            assert after[:seen] == pytest.approx(before[:seen], abs=1e-7)
            assert after[seen:] != pytest.approx(before[seen:], abs=1e-7) or later == 0


@pytest.mark.parametrize("method", METHODS)
def test_no_path_costs_less_than_with_foresight(method):
    fresh = case(recipe(seed=9))
    result, seer = simulated(fresh, method), solved(fresh, "wait-and-see", threads=1, max_scenarios=40)
    assert result.paths.fingerprint == seer.paths.fingerprint
    assert min(np.subtract(result.paths.total, seer.paths.total)) >= -1e-4
    comparison = compare([("policy", result), ("seer", seer)])
    assert comparison.jobs[0].distance_from_wait_and_see.mean == pytest.approx(
        result.objective - seer.objective
    )


@pytest.mark.parametrize("method", METHODS)
def test_a_recipe_and_the_fan_that_it_yields_are_the_same_paths(method):
    fresh = case(recipe(12, 9))
    generated = report(fresh, "extensive", threads=1)
    assert generated.result.generation.scenarios == 12
    fan = parse_case(fresh).model_copy(update={"scenario_set": generated.scenario_set})
    streamed, listed = simulated(fresh, method), simulated(fan, method)
    assert streamed.paths.fingerprint == listed.paths.fingerprint
    assert streamed.paths.total == pytest.approx(listed.paths.total)
    assert (streamed.objective_kind, listed.objective_kind) == ("estimate", "exact")


@pytest.mark.parametrize("method", METHODS)
def test_given_paths_count_by_their_probability_and_risk_by_their_tree(method):
    routes = [[3.0, 1, 0, 0, 0], [8.0, 8, 8, 8, 8], [3.0, 1, 9, 9, 9]]
    costs = [simulated(one_path(route), method).objective for route in routes]
    paths = [
        {"probability": p, "series": {"inflow": each}}
        for p, each in zip([0.1, 0.6, 0.3], routes, strict=True)
    ]
    given = {"kind": "recipe", "paths": 3, "sources": [{"kind": "paths", "paths": paths}]}
    result = simulated(case(given, risk={"cvar_weight": 1.0, "tail_probability": 0.5}), method)
    assert (result.sampled, result.paths.are_draws) == (False, False)
    assert result.objective == pytest.approx(np.dot(costs, [0.1, 0.6, 0.3]))
    assert result.cost.risk_adjusted == pytest.approx(0.8 * (costs[0] + costs[2]) / 2 + 0.2 * costs[1])


@pytest.mark.parametrize("method", METHODS)
def test_asking_at_every_stage_retraces_the_simulation(method):
    inflows = [6.0, 1.0, 0.5, 7.0, 3.0]
    whole = simulated(one_path(inflows), method)
    storage, recent, spent = 5.0, 4.0, 0.0
    for stage, inflow in enumerate(inflows):
        asked = {
            "time": f"2030-01-01T0{stage + 1}:00:00+01:00",
            "state": state(storage, recent),
            "observed": {"inflow": inflow},
        }
        now = simulated(decision_case(learned(method).policy, parse_decision(asked)), method)
        assert releases(now) == pytest.approx([releases(whole)[stage]], abs=1e-6)
        (storage,), recent = now.schedule["energy_reservoirs"]["lake"]["storage_mwh"], inflow
        spent += now.objective * (1 + RATE) ** (-stage / 8760)
    assert spent == pytest.approx(whole.objective)


@pytest.mark.parametrize("method", METHODS)
def test_a_shorter_case_leaves_out_the_final_value_and_says_so(method):
    whole, short = (simulated(one_path([6.0, 1.0, 0.5, 7.0, 3.0][:steps]), method) for steps in (STEPS, 2))
    assert releases(short) == pytest.approx(releases(whole)[:2], abs=1e-6)
    assert "final_value" not in short.cost.by_kind
    assert "The policy goes on after the case" in short.notes[0]
    seer = solved(one_path([6.0, 1.0]), "wait-and-see", threads=1)  # which does count the final value
    comparison = compare([("short", short), ("seer", seer)])
    assert comparison.jobs[0].distance_from_wait_and_see is None
    assert "differ in system.energy_reservoirs.lake.final_value" in comparison.pairs[0].statement
    assert "ignores the water that it leaves" in comparison.notes[0]


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (one_path([1.0] * 6), "ends at 2030-01-01T06:00:00Z, outside the policy"),
        (one_path([1.0], first=5), "starts at 2030-01-01T05:00:00Z, outside the policy"),
        (one_path([1.0], horizon={"start": "2030-01-01T01:30:00Z"}), "inside the policy's stage 1"),
        (one_path([1.0], hours=2.0), "has 1 stage, and the policy has 2"),
        (one_path([1.0] * 2, horizon={"steps_per_stage": [2]}), "has 1 stage, and the policy has 2"),
        (
            one_path([1.0], horizon={"steps": [{"block_hours": [0.5, 0.5]}]}),
            "other steps or blocks in stage 0",
        ),
        (one_path([1.0], horizon={"discount_rate_per_year": 0.1}), "discounts at 0.1 a year"),
        (json.loads(json.dumps(one_path([1.0])).replace("lake", "pond")), "lacks the policy's 'lake'"),
        (case({"kind": "two_stage", "paths": [{"series": {"inflow": 1.0}}]}), "two_stage"),
    ],
)
def test_a_case_that_does_not_fit_is_refused(document, words):
    assert words in refusal(document)


def test_a_recipe_that_explodes_gives_a_failure_and_no_crash():
    exploding = json.loads(json.dumps(case(recipe())).replace("[[0.5]]", "[[100000.0]]"))
    with pytest.raises(PlanningError, match="its model explodes"):
        simulated(exploding, "stabilized-dual")


def test_what_the_policys_method_refuses_is_refused():
    document = one_path([1.0] * STEPS)
    document["system"]["thermal_units"]["gas"]["commitment"] = {}
    document["scenario_set"]["initial_state"]["thermal_units"] = {"gas": {"on": False, "hours": 5.0}}
    assert "policy: was learned by stabilized-dual, which does not take committed units ('gas')" in refusal(
        document
    )


def test_a_periodic_policy_answers_long_after_its_case():
    """A dry year and a wet one, for ever. The seventh year is dry again."""
    years = {"hours": 8760.0, "horizon": {"discount_rate_per_year": 1.0}}

    def lasting(uncertainty, steps, **more):
        lake = {"max_mwh": 40_000.0, "max_output_mw": "turbines"}
        return lake_case(uncertainty, steps, lake, **years | more)

    seasons = independent([{"inflow": 1.0}, {"inflow": 3.0}], [{"inflow": 7.0}, {"inflow": 9.0}])
    options = {"cycle_stages": 2, "max_iterations": 30, "simulation_paths": 10, "threads": 1}
    policy = report(lasting(seasons, 2, series={"turbines": [10.0, 9.0]}), "sddp", **options).policy
    starts = [datetime(2030, 1, 1, tzinfo=UTC) + timedelta(hours=8760 * year) for year in range(9)]

    def asked(year, inflow):
        stored = {"energy_reservoirs": {"lake": {"storage_mwh": 5.0}}}
        request = {"time": starts[year].isoformat(), "state": stored, "observed": {"inflow": inflow}}
        return decision_case(policy, parse_decision(request))

    assert [asked(year, 1.0).scenario_set.series["turbines"] for year in (6, 7)] == [[10.0], [9.0]]
    # Water that spares next year's shortage is worth more than this year's gas: keep enough for the driest.
    for year in (1, 7):
        assert releases(simulated(asked(year, 9.0), "sddp", policy)) == pytest.approx([6.0], abs=1e-3)
    for steps in (2, 8):
        short = parse_case(lasting(None, steps, series={"turbines": 10.0, "inflow": 1.0}))
        (future,) = with_final_values(short, policy).scenario_set.future_costs
        empty, some = (
            State.model_validate({"energy_reservoirs": {"lake": {"storage_mwh": level}}})
            for level in (0.0, 1.0)
        )
        assert future.at(empty) - future.at(some) == pytest.approx(500.0, rel=1e-4)
