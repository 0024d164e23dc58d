"""Nothing that fails its audit is reported as a plan."""

from dataclasses import replace

import pytest

from app.model.result import PlanningError
from app.planning.formulation.builder import Builder
from app.planning.numerics import solvers
from tests.support import textbook
from tests.support.solving import solved


@pytest.mark.parametrize("method", ["extensive", "wait-and-see", "sddp"])
def test_a_fault_in_the_formulation_is_caught(monkeypatch, method):
    over_steps = Builder.over_steps
    monkeypatch.setattr(Builder, "over_steps", lambda model, rates: 0.9 * over_steps(model, rates))
    with pytest.raises(PlanningError) as raised:
        solved(textbook.problem_1(), method, solver="highs")
    assert raised.value.failure.kind == "audit_failed"
    assert raised.value.failure.violations[0].asset == "system.energy_reservoirs.lake"


def test_a_bound_above_the_audited_cost_is_withheld(monkeypatch):
    solve = solvers.solve
    monkeypatch.setattr(solvers, "solve", lambda *args: replace(s := solve(*args), bound=1.01 * s.bound))
    with pytest.raises(PlanningError, match="exceeds the audited cost"):
        solved(textbook.problem_1(), "extensive")
