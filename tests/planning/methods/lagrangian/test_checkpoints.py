import io

import numpy as np
import pytest

from app.examples import example_document
from app.planning.context import Observer
from tests.support.random_features import UNIT_FEATURES
from tests.support.random_units import random_unit_case
from tests.support.solving import solved


def with_checkpoints(document, **options):
    """The result, and every checkpoint as it would come back from storage."""
    saved = []

    def keep(snapshot):
        np.savez(file := io.BytesIO(), **snapshot())
        saved.append(dict(np.load(io.BytesIO(file.getvalue()), allow_pickle=False)))

    return solved(document, "lagrangian", Observer(offer_checkpoint=keep), **options), saved


def test_a_run_goes_on_from_its_prices_and_agrees_within_the_gap():
    document = example_document("east-germany", scenarios=1)
    whole, saved = with_checkpoints(document, gap=0.01)
    early = saved[9]
    assert "on" not in early
    resumed = solved(document, "lagrangian", Observer(resumed=early), gap=0.01)
    assert (resumed.termination, resumed.audit.passed) == ("gap", True)
    assert resumed.objective == pytest.approx(whole.objective, rel=0.01)
    assert resumed.convergence[0].lower_bound == early["bound"] > whole.convergence[0].lower_bound

    # The prices prove the same bound again by themselves.
    forgetful = Observer(resumed=early | {"bound": np.array(-np.inf)})
    again = solved(document, "lagrangian", forgetful, gap=0.01)
    assert again.convergence[0].lower_bound == pytest.approx(early["bound"], rel=1e-9)


@pytest.mark.usefixtures("prices_alone")
@pytest.mark.parametrize(("structure", "seed"), [("deterministic", 3), ("tree", 3), ("two_stage", 1)])
def test_a_run_resumed_with_no_time_left_still_has_its_plan_and_its_bound(structure, seed):
    document = random_unit_case(seed, structure, features=UNIT_FEATURES)
    whole, saved = with_checkpoints(document, gap=0.01)
    assert saved[-1]["levels"].any()
    late = Observer(resumed=saved[-1], spent_seconds=100)
    resumed = solved(document, "lagrangian", late, gap=0.01, time_limit_seconds=100)
    assert resumed.audit.passed
    assert resumed.objective == pytest.approx(whole.objective, rel=1e-7)
    assert resumed.lower_bound >= whole.lower_bound - 1e-7 * abs(whole.lower_bound)
