"""The audit in pieces must catch a plan that is spoiled after the search."""

import numpy as np
import pytest

from app.model.result import PlanningError
from app.planning.methods.l_shaped.proof import Prover
from tests.support.forgetting import wide_seasons
from tests.support.solving import solved


def broken_rules(monkeypatch, spoil):
    prove = Prover.prove

    def spoiled(prover, seed):
        spoil(*prover._blend.recourses)
        return prove(Prover(prover._blend), seed)

    monkeypatch.setattr(Prover, "prove", spoiled)
    with pytest.raises(PlanningError) as caught:
        solved(wide_seasons(), "l-shaped")
    assert caught.value.failure.kind == "audit_failed"
    return " ".join(violation.rule for violation in caught.value.failure.violations)


def test_later_subtrees_are_replayed_from_ten_leaves(in_pieces):
    coverage = solved(wide_seasons(), "l-shaped").audit.coverage
    assert "every node of the first subtree" in coverage
    assert "later subtrees from 10 leaves" in coverage


def test_a_later_plan_that_breaks_a_rule(monkeypatch, in_pieces):
    def spoil(first, later):
        point = later.points[first.points[0].shares[0].onward.sum(axis=0).argmax()]
        point.shares[0].values[:] *= 0.99

    assert "balance" in broken_rules(monkeypatch, spoil)


def test_a_leaf_that_goes_on_from_water_that_it_does_not_have(monkeypatch, in_pieces):
    def spoil(first, later):
        fullest = np.argmax([point.origin.state.max() for point in later.points])
        onward = first.points[0].shares[0].onward
        onward[0] = np.eye(onward.shape[1])[fullest]

    assert "storage_mwh handed on" in broken_rules(monkeypatch, spoil)


def test_weights_that_drop_some_of_the_later_cost(monkeypatch, in_pieces):
    def spoil(first, later):
        first.points[0].shares[0].onward[0] *= 0.9

    assert "blend weights" in broken_rules(monkeypatch, spoil)


def test_a_claim_below_the_cost(monkeypatch, in_pieces):
    def spoil(first, later):
        first.points[0] = first.points[0]._replace(cost=0.999 * first.points[0].cost)

    assert broken_rules(monkeypatch, spoil) == "claimed cost"
