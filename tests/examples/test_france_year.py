from datetime import timedelta

import numpy as np
import pytest

from app.examples import example_document
from app.examples.france_year import PLANTS, REPAIR_PROBABILITY, STEP_HOURS
from app.planning.methods.stabilized_dual.problem import Problem
from app.planning.policies.deciding import decision_case, parse_decision
from app.planning.policies.final_values import with_final_values
from app.planning.policies.paths import Paths
from app.planning.registry import admit
from app.planning.run import run
from tests.support.solving import report, solved


@pytest.fixture(scope="module")
def year():
    return report(example_document("france-year"), "stabilized-dual", threads=1)


def simulated(case, policy, **options):
    return run(case, admit(case, "simulate", options, policy)).result


def test_the_stored_policy_repeats_the_simulation_on_any_number_of_threads(year):
    again = simulated(year.policy.case, year.policy, threads=3)
    assert again.audit.scenarios == 456
    assert (again.cost, again.storage) == (year.result.cost, year.result.storage)


def test_the_deviation_is_that_of_the_recipe(year):
    """At one price for the whole year, from the covariance and the chain of each group."""
    case, price = year.policy.case, 40.0
    variance = price**2 * np.sum(case.scenario_set.uncertainty.sources[0].covariance)
    for groups, mw, cost, failure in PLANTS.values():
        works = 1.0
        for _ in range(26):
            variance += groups * works * (1 - works) * (mw * max(price - cost, 0)) ** 2
            works = works * (1 - failure) + (1 - works) * REPAIR_PROBABILITY
    deviation = Problem.of(case, Paths.of(case), 1.0).dual.deviation
    assert deviation(np.full(26, price))[0] == pytest.approx(STEP_HOURS * np.sqrt(variance))


def test_asked_in_winter_the_policy_does_what_a_program_with_its_values_would(year):
    scenario_set = year.policy.case.scenario_set
    request = {
        "time": (scenario_set.horizon.start + timedelta(hours=9 * STEP_HOURS)).isoformat(),
        "state": {
            "energy_reservoirs": {"alps": {"storage_mwh": 3e6}, "pyrenees": {"storage_mwh": 2e5}},
            "peak_contracts": {"peak days": {"storage_mwh": 5e5}},
        },
        "observed": {"demand": 70_000} | {f"{name} share": 0.85 for name in PLANTS},
    }
    case = decision_case(year.policy, parse_decision(request))
    decided, planned = simulated(case, year.policy), solved(with_final_values(case, year.policy), "extensive")
    for kind in ("energy_reservoirs", "peak_contracts"):
        for name, schedule in decided.schedule[kind].items():
            assert schedule["output_mw"] == pytest.approx(planned.schedule[kind][name]["output_mw"], abs=0.1)
            assert schedule["output_mw"][0] > 0
