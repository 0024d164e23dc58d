"""Fixed output levels and limits on starts, against the MILP."""

from copy import deepcopy

import numpy as np
import pytest

from app.model.result import PlanningError
from tests.support.random_features import UNIT_FEATURES
from tests.support.random_units import STRUCTURES, random_unit_case
from tests.support.solving import solved

pytestmark = pytest.mark.usefixtures("prices_alone")


def selling_to_a_market(seed, structure, features):
    """One unit, at prices that swing, over steps that cross more than one midnight."""
    rng = np.random.default_rng(seed)
    document = random_unit_case(seed, structure, 1, 16, False, ramps="levels" in features, features=features)
    system, scenario_set = document["system"], document["scenario_set"]
    unit = system["thermal_units"]["unit0"]
    unit.pop("quadratic_costs", None)
    unit["commitment"].pop("must_off", None)
    for each in scenario_set["horizon"]["steps"][8:]:
        each["hours"] = rng.choice([2.0, 4.0, 6.0])
    for holder in [scenario_set, *scenario_set.get("uncertainty", {}).get("nodes", ())]:
        steps = len(next(iter(holder["series"].values()))) if holder is not scenario_set else 16
        holder["series"]["price"] = rng.uniform(-150, 250, steps).tolist()
    tiers = [{"price_per_mwh": "price", "max_mw": 1e4}]
    system["markets"] = {"spot": {"zone": "north", "buy": tiers, "sell": tiers}}
    for reserve in system["reserves"].values():
        reserve["shortfall_cost_per_mwh"] = 0
    return document


@pytest.mark.parametrize("features", [UNIT_FEATURES, ["start_limits"]], ids=str)
@pytest.mark.parametrize("structure", ["deterministic", "tree"])
@pytest.mark.parametrize("seed", range(5))
def test_over_several_days_a_price_taker_needs_no_branching(seed, structure, features):
    document = selling_to_a_market(seed, structure, features)
    optimum = solved(deepcopy(document), "extensive", gap=0).objective
    result = solved(document, "lagrangian", gap=1e-6)
    assert (result.lower_bound, result.objective) == pytest.approx((optimum, optimum), rel=2e-6)


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("seed", range(4))
def test_bound_and_plan_enclose_the_milp_optimum(seed, structure):
    case = random_unit_case(seed, structure, features=UNIT_FEATURES)
    try:
        optimum = solved(case, "extensive")
    except PlanningError:
        with pytest.raises(PlanningError, match="No plan keeps every hard rule"):
            solved(case, "lagrangian")
        return
    result, slack = solved(case, "lagrangian", gap=1e-3), 1e-6 * max(1, abs(optimum.objective))
    assert result.lower_bound <= optimum.objective + slack
    assert result.objective >= optimum.lower_bound - slack
    assert result.notes != [
        "Prices alone did not reach the gap, so the full MILP went on from the best plan."
    ]
