import numpy as np
import pytest

from app.planning.evaluation.audit.information import leaders_of
from tests.support.worked.plans import evaluate, serve, two_stage_case, violations

CASE = two_stage_case()
MILD = serve(CASE, [[0, 0]], [0.9], [[10, 20]])
COLD = serve(CASE, [[0, 1]], [0.1], [[10, 25]], [[0, 5]])
KNOWING = serve(CASE, [[0, 1]], [0.1], [[7, 25]], [[3, 5]])
TOGETHER = serve(CASE, [[0, 0], [0, 1]], [0.9, 0.1], [[10, 20], [7, 25]], [[0, 0], [3, 5]])


@pytest.mark.parametrize("batches", [[TOGETHER], [MILD, KNOWING]], ids=["in a batch", "across batches"])
def test_only_foresight_may_act_on_the_future(batches):
    assert violations(evaluate(CASE, *batches)) == {
        ("thermal_units.t", "non-anticipativity of output_mw", 0, None): 3,
        ("zones.z", "non-anticipativity of shortage_mw", 0, None): 3,
    }
    assert evaluate(CASE, *batches, foresight=True).audit.passed


def test_paths_that_meet_again_need_not_agree():
    stages = [{"outcomes": [{}, {}]}, {"outcomes": [{}]}]
    case = two_stage_case({"kind": "independent", "stages": stages})
    assert evaluate(
        case, serve(case, [[0, 0], [1, 0]], [1, 1], [[10, 10], [10, 9]], [[0, 0], [0, 1]])
    ).audit.passed


@pytest.mark.parametrize("seed", range(5))
def test_paths_share_a_leader_exactly_while_they_share_a_history(seed):
    paths = np.random.default_rng(seed).integers(3, size=(20, 7))
    leaders = leaders_of(paths)
    for stage in range(7):
        alike = (paths[:, np.newaxis, : stage + 1] == paths[:, : stage + 1]).all(axis=2)
        leader = leaders[:, stage] if stage < leaders.shape[1] else np.arange(20)
        assert ((leader[:, np.newaxis] == leader) == alike).all()
        assert alike[np.arange(20), leader].all()


def test_every_node_means_every_scenario_at_its_probability():
    assert evaluate(CASE, COLD, MILD, coverage="every node").audit.passed
    assert violations(evaluate(CASE, MILD, coverage="every node")) == {("plan", "every node", None, None): 1}
    assert violations(evaluate(CASE, MILD, MILD, COLD, coverage="every node")) == {
        ("plan", "weights", None, None): pytest.approx(0.1 - 0.1 / 1.9)
    }


def test_a_violation_names_its_scenario_as_far_as_it_is_known():
    findings = evaluate(CASE, MILD, serve(CASE, [[0, 1]], [0.1], [[10, 30]]))
    assert list(map(str, findings.audit.violations)) == [
        "system.thermal_units.t: max_mw is missed by 5 MW in step 1 (stage 1: cold)"
    ]
    findings = evaluate(CASE, serve(CASE, [[0, 0], [0, 1]], [1, 1], [[9, 20], [9, 25]], [[0, 0], [0, 5]]))
    assert [(each.rule, each.scenario) for each in findings.audit.violations] == [
        ("power balance", "all scenarios")
    ]
