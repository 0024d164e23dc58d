import importlib

import numpy as np
import psutil
import pytest

from app.planning.numerics.backends import piqp, process
from app.planning.numerics.program import Limits
from app.planning.numerics.solvers import solve
from tests.support.programs import planted


@pytest.mark.parametrize("solver", ["highs", "piqp", "ortools"])
def test_a_process_of_its_own_gives_the_same_digits(monkeypatch, solver):
    lp, _ = planted(0)
    here = solve(lp, solver)
    backend = importlib.import_module(f"app.planning.numerics.backends.{solver}")
    monkeypatch.setattr(backend, "runs_in_process", lambda lp: False)
    apart = solve(lp, solver)
    assert (apart.solver, apart.retries) == (solver, 0)
    assert np.array_equal(apart.x, here.x)


def test_cancelling_leaves_no_process_behind():
    lp, _ = planted(0, 2000, 4000, density=0.005)
    before, started = set(psutil.Process().children()), set()

    def cancelled():
        started.update(set(psutil.Process().children()) - before)
        return bool(started)

    assert solve(lp, "piqp", Limits(cancelled=cancelled)).status == "interrupted"
    assert [child.is_running() for child in started] == [False]


def test_a_crash_is_a_failed_attempt_with_its_reason_logged(monkeypatch, caplog):
    monkeypatch.setattr(piqp, "runs_in_process", lambda lp: False)
    assert process.run("piqp", None, False, lambda: False).status == "failed"
    assert "AttributeError" in caplog.text
