"""Random systems of every kind, under every kind of uncertainty, given to every method.

HEADRACE_CROSS_CHECK_SEEDS=N runs the first N seeds in place of the chosen ones.
"""

import os
from itertools import product

import numpy as np
import pytest

from app.model.case import Case
from app.model.result import PlanningError
from app.planning.registry import METHODS
from tests.support.cross_check import check_all, check_refusals
from tests.support.method_table import TABLE
from tests.support.rolling import followed
from tests.support.schema import field_paths, paths_in
from tests.support.solving import case_of, independent, report
from tests.support.trial import CHANGES, Trial

MORE = int(os.environ.get("HEADRACE_CROSS_CHECK_SEEDS", 0))
# Few and quick, and together they cover what the last tests ask for.
WITH_A_PLAN = [29, 115, 144, 379, 396, 444, 447, 604, 607, 624, 767, 794, 811, 906, 959, 1015, 1020, 1069]
WITH_A_PLAN += [1080, 1093, 1104, 1224, 1243, 1244]
WITH_NO_PLAN = [497, 564]


def test_the_table_has_every_method():
    assert {*TABLE, "simulate"} == set(METHODS)


def test_each_method_takes_its_row_and_refuses_the_rest_naming_those_that_do_not():
    for seed in range(MORE or 60):
        check_refusals(Trial(seed))


@pytest.mark.parametrize("seed", range(MORE) or WITH_A_PLAN + WITH_NO_PLAN)
def test_every_method_agrees_with_the_optimum(seed):
    optimum = check_all(Trial(seed))
    assert MORE or (optimum.low == np.inf) == (seed in WITH_NO_PLAN)


@pytest.mark.parametrize("method", ["sddp", "rolling-horizon", "stabilized-dual"])
def test_a_policy_s_dead_end_does_not_call_the_case_infeasible(method):
    """Learned with no peak in sight, it spends the water that the peak then needs."""
    system = {
        "zones": {"z": {"demand_mw": "demand"}},
        "thermal_units": {"gas": {"zone": "z", "max_mw": 10, "cost_per_mwh": "price"}},
        "energy_reservoirs": {"lake": {"zone": "z", "max_mwh": 9, "max_output_mw": 9}},
    }
    state, series = {"energy_reservoirs": {"lake": {"storage_mwh": 5}}}, {"demand": 9, "price": [90, 10]}
    policy = report(case_of(system, 2, state=state, series=series), method, threads=1).policy
    peak = independent([{}], [{"demand": 9}, {"demand": 13}])
    case = case_of(system, 2, state=state, series=series, uncertainty=peak)
    assert report(case, "extensive", threads=1).result.audit.passed
    with pytest.raises(PlanningError) as caught:
        followed(policy, case)
    assert caught.value.failure.kind == "no_plan"


@pytest.fixture(scope="module")
def solved():
    return [Trial(seed) for seed in WITH_A_PLAN]


def test_the_draws_have_every_field_of_a_system_its_horizon_and_its_state(solved):
    def unnamed(path):
        place = {"system": 2, "scenario_set": 3 if path[1:2] == ("initial_state",) else 9}.get(path[0], 9)
        return path[:place] + path[place + 1 :]

    drawn = {unnamed(path) for trial in solved for path in paths_in(trial.document) if path}
    fields = {path for path in field_paths(Case) if path[1:2] not in [("name",), ("description",)]}
    assert {path for path in fields if "uncertainty" not in path[:-1]} - drawn == set()


def test_the_draws_have_every_source_shape_and_set(solved):
    uncertainties = [trial.uncertainty for trial in solved]
    sources = [source for each in uncertainties for source in each.get("sources", ())]
    assert {each["kind"] for each in sources} == {
        "autoregressive",
        "gaussian",
        "outages",
        "paths",
        "resampled",
    }
    assert {each.get("noise") for each in sources} >= {"normal", "log_normal"}
    assert {field for each in uncertainties for field in each} >= {
        *("tree", "reduction", "memory_loss_after_steps", "demand_quantile"),
        *("band", "graph", "scenarios", "past_errors"),
    }


def test_each_method_meets_all_that_it_takes_and_every_change(solved):
    met = {
        (method, each)
        for trial in solved
        for method, each in product(trial.takers, (trial.kind, trial.change, trial.risk))
    }
    wanted = {(method, each) for method, row in TABLE.items() for each in (*row.kinds, *CHANGES)}
    wanted |= {(method, True) for method in ("extensive", "sddp", "wait-and-see")}
    assert wanted - met == set()
