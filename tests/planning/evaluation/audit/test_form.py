"""A malformed plan fails the audit, and never raises."""

from dataclasses import replace

import numpy as np
import pytest

from app.planning.plan import Key
from tests.support.worked.plans import evaluate, serve, two_stage_case, violations

CASE = two_stage_case()
GOOD = serve(CASE, [[0, 0], [0, 1]], [0.9, 0.1], [[10, 20], [10, 25]], [[0, 0], [0, 5]])
OUTPUT = Key("thermal_units", "t", "output_mw")
PRICE = Key("zones", "z", "price_per_mwh")


def with_output(values):
    return replace(GOOD, decisions=GOOD.decisions | {OUTPUT: values})


def only_rule(*plans):
    findings = evaluate(CASE, *plans)
    assert not findings.audit.passed
    ((asset, rule, _, _),) = violations(findings)
    return asset, rule


def test_no_plan_at_all():
    assert only_rule() == ("plan", "a path with weight")


def test_a_missing_decision():
    rest = {key: values for key, values in GOOD.decisions.items() if key != OUTPUT}
    assert only_rule(replace(GOOD, decisions=rest)) == ("thermal_units.t", "output_mw given")


@pytest.mark.parametrize("values", [np.ones((1, 2)), np.ones((2, 3)), np.ones(2), np.full((2, 2), "x"), 3.0])
def test_a_decision_of_the_wrong_shape(values):
    assert only_rule(with_output(values)) == ("thermal_units.t", "output_mw of shape (2, 2)")


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 1e308])
def test_a_decision_that_is_not_finite(value):
    findings = evaluate(CASE, GOOD, with_output(np.array([[10, 20], [10, value]])))
    assert violations(findings) == {("thermal_units.t", "finite output_mw", 1, None): 1}
    assert findings.audit.violations[0].scenario == "batch 1, row 1"
    assert findings.audit.scenarios == 2


def test_an_absurd_but_finite_decision_overflows_nothing():
    findings = evaluate(CASE, with_output(np.array([[10, 20], [10, 1e60]])))
    assert violations(findings)["thermal_units.t", "max_mw", 1, None] == 1e60


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"paths": np.array([[0, 0], [0, 2]])}, "possible path"),
        ({"paths": np.array([[0, 0], [-1, 1]])}, "possible path"),
        ({"paths": np.array([[0], [0]])}, "paths of 2 outcomes"),
        ({"paths": np.zeros((2, 2))}, "paths of 2 outcomes"),
        ({"paths": np.zeros((0, 2), dtype=int)}, "paths of 2 outcomes"),
        ({"weights": np.array([1.0, -0.5])}, "weights >= 0"),
        ({"weights": np.array([1.0, np.nan])}, "finite weights"),
        ({"weights": np.zeros(2)}, "a path with weight"),
        ({"weights": np.ones(3)}, "weights of shape (2,)"),
        ({"cost": np.array([600, np.nan])}, "finite cost"),
    ],
)
def test_bad_paths_weights_and_costs(changes, rule):
    assert only_rule(replace(GOOD, **changes)) == ("plan", rule)


def test_prices_of_the_wrong_shape():
    plan = replace(GOOD, prices={PRICE: np.ones((2, 1))})
    assert only_rule(plan) == ("zones.z", "price_per_mwh of shape (2, 2)")


def test_a_path_may_not_jump_between_branches():
    nodes = [{"name": "a"}, {"name": "b"}, {"name": "a1", "parent": "a"}, {"name": "b1", "parent": "b"}]
    case = two_stage_case({"kind": "tree", "nodes": nodes})
    assert evaluate(case, serve(case, [[1, 1]], [1], [[10, 10]])).audit.passed
    jumping = evaluate(case, serve(case, [[1, 0]], [1], [[10, 10]]))
    assert violations(jumping) == {("plan", "possible path", 1, None): 1}
