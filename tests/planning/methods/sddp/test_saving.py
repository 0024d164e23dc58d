"""Going on from saved cuts, and from a checkpoint."""

import io
from copy import deepcopy

import numpy as np
import pytest

from app.planning.context import Observer
from app.planning.policies.documents import parse_policy
from tests.planning.methods.sddp.support import (
    autoregressive,
    lake,
    near,
    reloaded,
    stages_of,
    state_after,
    wet_and_dry_spells,
    with_policy,
)
from tests.support import textbook
from tests.support.random_cases import random_case
from tests.support.random_features import FEATURES
from tests.support.solving import report, solved


def says(result, words):
    return any(words in note for note in result.notes)


@pytest.mark.parametrize(
    "case", [textbook.problem_7(True), wet_and_dry_spells(12)], ids=["independent", "lags"]
)
def test_training_goes_on_from_the_bound_reached(case):
    options = {"simulation_paths": 2, "noise_outcomes": 5}
    first = report(case, "sddp", max_iterations=30, **options)
    second = with_policy(case, reloaded(first.policy), "sddp", max_iterations=30, **options)
    assert says(second.result, "all hold")
    assert second.result.convergence[0].lower_bound >= first.result.lower_bound * (1 - 1e-9)
    assert second.result.lower_bound > first.result.lower_bound
    assert second.policy.rule.iterations == 60


@pytest.mark.parametrize("seed", [810, 811, 813, 814])
def test_saved_cuts_hold_from_a_later_start_and_another_state(seed):
    case = random_case(seed, "independent", features=FEATURES)
    steps = case["scenario_set"]["horizon"]["steps_per_stage"]
    certain = deepcopy(case)
    del certain["scenario_set"]["uncertainty"]
    later = stages_of(case, 1, len(steps), state_after(case, solved(certain, "extensive").schedule, steps[0]))
    result = with_policy(later, report(case, "sddp").policy, "sddp").result
    assert says(result, "all hold")
    assert result.lower_bound == near(solved(later, "extensive").objective)


def test_saved_cuts_hold_after_new_inflows_have_been_seen():
    recipe = autoregressive(["inflow"], [1.5], [[0.5], [0.2]], [[0.2]], paths=2, noise="log_normal")
    policy = report(lake(recipe, 6), "sddp", noise_outcomes=3).policy
    seen = {"series": {"inflow": 2.5}, "horizon": {"start": "2030-01-03T00:00Z"}}
    later = lake(recipe | {"known_steps": 1}, 4, recent=(3.0, 1.0), **seen)
    result = with_policy(later, policy, "sddp", noise_outcomes=3).result
    assert says(result, "all hold")
    assert result.lower_bound == near(solved(later, "sddp", noise_outcomes=3).lower_bound)
    assert says(with_policy(later, policy, "sddp", noise_outcomes=4).result, "started afresh")


def test_cuts_for_a_dearer_future_are_left_out_so_that_the_bound_holds():
    policy, cheaper = report(textbook.problem_1(), "sddp").policy, textbook.problem_1()
    for price, words in (([50, 20, 150], "at 1 of 2 stages"), ([50, 100, 20], "started afresh")):
        cheaper["scenario_set"]["series"]["price"] = price
        result = with_policy(cheaper, policy, "sddp").result
        assert says(result, words)
        assert result.lower_bound == near(solved(cheaper, "extensive").objective)


def test_an_edited_cut_proves_nothing():
    document = report(textbook.problem_1(), "sddp").policy.document()
    document["rule"]["stages"][0]["nodes"][0]["cuts"][0][0] += 1e6
    result = with_policy(textbook.problem_1(), parse_policy(document), "sddp").result
    assert (says(result, "left out"), result.lower_bound) == (True, near(8333.3333))


def through_a_file(snapshot):
    np.savez(file := io.BytesIO(), **snapshot)
    return dict(np.load(io.BytesIO(file.getvalue())))


def test_a_run_resumes_from_its_checkpoint():
    case, snapshots, options = (
        wet_and_dry_spells(12, paths=2),
        [],
        {"max_iterations": 40, "noise_outcomes": 5},
    )
    whole = solved(case, "sddp", Observer(offer_checkpoint=lambda take: snapshots.append(take())), **options)
    resumed = solved(case, "sddp", Observer(resumed=through_a_file(snapshots[14])), **options)
    assert (resumed.convergence[0].iteration, resumed.statistics["iterations"]) == (30, 40)
    assert resumed.convergence[0].lower_bound == whole.convergence[14].lower_bound
    assert resumed.lower_bound == pytest.approx(whole.lower_bound, rel=0.01)
    assert resumed.statistics["compiled_solves"] < whole.statistics["compiled_solves"] / 3
    assert solved(case, "sddp", Observer(resumed=snapshots[-1]), **options).objective == near(whole.objective)
