"""Rules between two fields hold for what a recipe draws, as they do for scenarios written out."""

import numpy as np
import pytest

from app.model.result import PlanningError
from tests.support.solving import case_of, solved

CURVE = [{"output_mw": 0, "cost_per_hour": 0}, {"output_mw": 50, "cost_per_hour": 500}]
TIER = {"price_per_mwh": 50, "max_mw": 5}
ASSETS = {
    "sell[0].price_per_mwh": ("markets", {"buy": [TIER], "sell": [TIER | {"price_per_mwh": "x"}]}),
    "min_mw": ("thermal_units", {"min_mw": "x", "max_mw": 50}),
    "cost_curve[1].output_mw": ("thermal_units", {"max_mw": "x", "cost_curve": CURVE}),
}
SHAPES = [{}, {"tree": {"scenarios": 4}}]


def drawing(field, shape, **limits):
    kind, asset = ASSETS[field]
    zone = {"demand_mw": 60, "shortage_tiers": [{"cost_per_mwh": 900}]}
    source = {"kind": "gaussian", "series": "x", "covariance": (100 * np.eye(3)).tolist(), "floor": 0}
    recipe = {"kind": "recipe", "sources": [source | limits], "paths": 12, "known_steps": 1, **shape}
    system = {"zones": {"grid": zone}, kind: {"one": {"zone": "grid", **asset}}}
    return case_of(system, 3, series={"x": 48}, uncertainty=recipe)


@pytest.mark.parametrize("method", ["extensive", "wait-and-see"])
@pytest.mark.parametrize("shape", SHAPES, ids=["fan", "tree"])
@pytest.mark.parametrize("field", ASSETS)
def test_a_draw_that_breaks_a_rule_names_the_field_and_a_ceiling_mends_it(field, shape, method):
    with pytest.raises(PlanningError, match=r"in step [12].*The recipe drew this") as caught:
        solved(drawing(field, shape), method)
    assert f"system.{ASSETS[field][0]}.one.{field}: " in str(caught.value)
    assert solved(drawing(field, shape, ceiling=50), method).audit.passed
