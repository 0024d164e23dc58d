"""Sets and uses that a small case, worked by hand, can settle."""

import pytest

from app.planning.policies.comparison import compare
from tests.support.solving import case_of, solved


def one_plant(**given):
    penalty = {"shortage": [{"cost_per_mwh": 70}], "surplus": [{"cost_per_mwh": 5}]}
    system = {
        "zones": {"z": {"demand_mw": 40, "imbalance_penalty": penalty}},
        "thermal_units": {"a": {"zone": "z", "max_mw": 80, "cost_per_mwh": 20}},
    }
    return case_of(system, 3, uncertainty={"kind": "demand_set", "zone": "z", **given})


@pytest.mark.parametrize(
    ("given", "errors"),
    [
        ({"band": {"low_mw": 7, "high_mw": 7 + 1e-12}}, 21),
        ({"past_errors": {"shape": "band", "errors_mw": [[0.1, 0.7, 3.3]] * 7, "held_out_share": 0}}, 4.1),
    ],
)
def test_a_set_that_is_only_rounding_wide_is_a_sure_demand(given, errors):
    result = solved(one_plant(**given), "robust", gap=0)
    assert result.termination == "optimal"
    assert result.objective == pytest.approx(20 * (120 + errors))


def test_a_comparison_of_schedules_says_that_it_shows_only_the_forecast():
    document = one_plant(band={"low_mw": -5, "high_mw": 5})
    results = [(each, solved(document, "robust", attitude=each)) for each in ("forecast", "worst_case")]
    comparison = compare(results)
    assert comparison.jobs[0].mean_cost == pytest.approx(20 * 120)
    assert sum("on its forecast alone" in note for note in comparison.notes) == 2
