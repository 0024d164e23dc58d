import json

import pytest

from app.model.checks import parse_case
from app.model.decision import DecisionRequest
from app.model.graph import ScenarioGraph
from app.planning.policies.deciding import decision_case
from app.planning.policies.documents import parse_policy
from app.planning.registry import admit
from app.planning.run import run
from tests.support.random_cases import random_case
from tests.support.random_features import FEATURES
from tests.support.solving import report, solved

OUT = {"demand", "sales", "charging", "pumping", "losses", "surplus"}


@pytest.mark.parametrize("seed", range(6))
def test_the_energy_that_enters_the_zones_leaves_them(seed):
    energy = solved(random_case(seed, "independent", features=FEATURES), "extensive", threads=1).energy_mwh
    leaving = sum(total for kind, total in energy.items() if kind in OUT)
    assert sum(energy.values()) - leaving == pytest.approx(leaving, rel=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_any_system_can_be_stored_simulated_and_asked(seed):
    document = random_case(seed, "none", features=FEATURES)
    document["scenario_set"].pop("risk", None)
    case = parse_case(document)
    learned = report(case, "rolling-horizon", threads=1)
    policy = parse_policy(json.loads(json.dumps(learned.policy.document())))
    assert policy == learned.policy
    assert run(case, admit(case, "simulate", {"threads": 1}, policy)).result.paths == learned.result.paths
    request = DecisionRequest(time=case.scenario_set.horizon.start, state=case.scenario_set.initial_state)
    question = decision_case(policy, request)
    now = run(question, admit(question, "simulate", {"threads": 1}, policy)).result
    assert now.steps == learned.result.steps[: ScenarioGraph.of(case.scenario_set).timeline.first_step[1]]
