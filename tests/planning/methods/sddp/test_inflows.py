"""Inflows as state, against the extensive form of the same outcomes written out as a tree."""

from copy import deepcopy

import numpy as np
import pytest

from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from app.model.options.sddp import SddpOptions
from app.model.result import PlanningError
from app.planning.methods.sddp.outlook import Outlook
from tests.planning.methods.sddp.support import (
    autoregressive,
    lake,
    near,
    random_autoregressive,
    wet_and_dry_spells,
)
from tests.support.solving import solved


def noise_of(case, outcomes):
    return Outlook.of(parse_case(case), SddpOptions(noise_outcomes=outcomes)).noise


def as_tree(case, outcomes):
    noise, case = noise_of(case, outcomes), deepcopy(case)
    model, edges, nodes = noise.model, noise.timeline.first_step, []

    def grow(stage, parent, past):
        for outcome in range(noise.outcomes[stage]):
            values = list(past)
            for step in range(edges[stage], edges[stage + 1]):
                predicted = model.intercept[step] + sum(
                    w * values[-1 - k] for k, w in enumerate(model.lags[step])
                )
                values.append(noise.gain[step, outcome] * predicted + noise.offset[step, outcome])
            name, series = f"{parent}/{outcome}", np.transpose(values[len(past) :]).tolist()
            nodes.append(
                {"name": name, "parent": parent, "series": dict(zip(model.names, series, strict=True))}
            )
            if stage + 1 < len(noise.outcomes):
                grow(stage + 1, name, values)

    grow(0, None, model.recent[::-1])
    case["scenario_set"]["uncertainty"] = {"kind": "tree", "nodes": nodes}
    return case


@pytest.mark.parametrize("seed", range(700, 712))
def test_the_bound_is_the_optimum_of_the_expanded_process(seed):
    case = random_autoregressive(seed)
    optimum = solved(as_tree(case, 2), "extensive").objective
    result = solved(case, "sddp", noise_outcomes=2, solver="highs" if seed % 6 == 1 else "auto")
    assert (result.termination, result.lower_bound) == ("gap", near(optimum))
    assert all(row.lower_bound <= optimum + 1e-8 * abs(optimum) for row in result.convergence)
    assert (result.objective_kind, result.audit.scenarios) == ("estimate", 6)


@pytest.mark.parametrize("seed", [707, 711])
def test_hard_rules_are_kept_by_limits_that_move_with_the_lags(seed):
    case = random_autoregressive(seed, hard=True)
    case["scenario_set"]["uncertainty"]["paths"] = 1
    result = solved(case, "sddp", noise_outcomes=2)
    assert result.statistics["feasibility_cuts"] > 0
    assert result.lower_bound == near(solved(as_tree(case, 2), "extensive").objective)


@pytest.mark.parametrize("losses", [(1, 4), (2, 2), (0, 30)], ids=str)
def test_a_floor_and_the_losses_of_a_river_are_followed_exactly(losses):
    curve = dict(zip(("lossless_up_to_mw", "saturated_at_mw"), losses, strict=True))
    case = wet_and_dry_spells(4, reservoir={"run_of_river": {"storable_share": 0.5, "losses": curve}})
    result = solved(case, "sddp", noise_outcomes=4)
    assert result.lower_bound == near(solved(as_tree(case, 4), "extensive").objective)
    assert any("floor or ceiling" in note for note in result.notes)


def test_outcomes_have_the_moments_of_the_noise():
    covariance = [[0.3, -0.1], [-0.1, 0.2]]
    case = lake(autoregressive(["inflow", "load"], [2.0, 9.0], [[0.5, 0.0]], covariance), 2)
    case["system"]["zones"]["z"]["demand_mw"] = "load"
    offset = noise_of(case, 12).offset[1]
    assert offset.mean(axis=0) == pytest.approx([0, 0], abs=1e-12)
    assert np.cov(offset.T, ddof=0) == pytest.approx(np.array(covariance))
    case["scenario_set"]["uncertainty"]["sources"][0]["noise"] = "log_normal"
    assert noise_of(case, 12).gain[1].mean(axis=0) == pytest.approx([1, 1])


def test_a_floor_keeps_a_river_with_no_storage_feasible_on_any_path():
    case = wet_and_dry_spells(30, reservoir={"max_mwh": 0})
    case["scenario_set"]["initial_state"]["energy_reservoirs"]["lake"]["storage_mwh"] = 0
    result = solved(case, "sddp", max_iterations=200, noise_outcomes=10)
    assert result.statistics["feasibility_cuts"] == 0


def test_fresh_paths_cost_about_the_bound():
    case = lake(autoregressive(["inflow"], [1.5], [[0.7]], [[0.2]], paths=1500, noise="log_normal"), 8)
    result = solved(case, "sddp", max_iterations=150)
    assert result.objective_interval.low < result.lower_bound * 1.01 < result.objective_interval.high * 1.02


def test_a_target_that_dry_spells_put_out_of_reach_is_named():
    case = wet_and_dry_spells(3, reservoir={"final_target": {"level_mwh": 290}})
    with pytest.raises(PlanningError) as caught:
        solved(case, "sddp", noise_outcomes=5)
    assert {each.rule for each in caught.value.failure.violations} == {"final_target"}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda case: case["system"]["zones"]["z"].update(demand_mw="inflow"), "system.zones.z.demand_mw"),
        (lambda case: case["scenario_set"]["uncertainty"].update(tree={"scenarios": 4}), "recipe with tree"),
    ],
)
def test_what_cuts_cannot_follow_is_refused_by_name(change, reason):
    case = wet_and_dry_spells(3)
    change(case)
    with pytest.raises(InvalidInputError, match=reason):
        solved(case, "sddp")
