import math

import numpy as np
import pytest

from app.model.commitment import Commitment
from app.model.power import ThermalUnit
from app.planning.formulation.curves import convex_curve, start_costs


def unit(**fields):
    return ThermalUnit.model_validate({"zone": "grid", "max_mw": 100, **fields})


@pytest.mark.parametrize("accuracy", [1e-2, 1e-4, 1e-7])
@pytest.mark.parametrize("seed", range(5))
def test_tangents_lie_just_under_the_highest_quadratic(seed, accuracy):
    terms = np.random.default_rng(seed).uniform(0, [300, 20, 0.3], (3, 3)) * [[1, 1, 0], [1, 1, 1], [1, 1, 1]]
    keys = ("cost_per_hour", "cost_per_mwh", "cost_per_mw2h")
    quadratics = [dict(zip(keys, row, strict=True)) for row in terms.tolist()]
    outputs, costs = convex_curve(unit(quadratic_costs=quadratics * 2), 20, 100, accuracy)
    grid = np.linspace(20, 100, 20_001)
    true = np.max([np.polyval(row[::-1], grid) for row in terms], axis=0)
    error = true - np.interp(grid, outputs, costs)
    assert (outputs[0], outputs[-1]) == (20, 100)
    assert -1e-9 <= error.min() <= error.max() <= accuracy * true[-1] + 1e-9
    assert (np.diff(np.diff(costs) / np.diff(outputs)) > -1e-7).all()


def test_a_curve_is_cut_to_the_range():
    points = [{"output_mw": mw, "cost_per_hour": cost} for mw, cost in ((0, 5), (50, 105), (100, 305))]
    assert np.array(convex_curve(unit(cost_curve=points), 25, 75, 1e-4)).tolist() == [
        [25, 50, 75],
        [55, 105, 205],
    ]
    assert np.array(convex_curve(unit(cost_curve=points), 50, 50, 1e-4)).tolist() == [[50], [105]]
    assert np.array(convex_curve(unit(), 25, 75, 1e-4)).tolist() == [[25, 75], [0, 0]]


def test_start_costs_add_up():
    categories = [{"hours_off": 2, "cost": 10}, {"hours_off": 5, "cost": 30}]
    cooling = {"cold_cost": 100, "time_constant_hours": 4}
    rules = Commitment.model_validate({"start_cost": 1, "start_categories": categories, "cooling": cooling})
    hours = [0, 4, 5 - 1e-12, math.inf]
    expected = [
        1 + category + 100 * (1 - math.exp(-t / 4))
        for t, category in zip(hours, [10, 10, 30, 30], strict=True)
    ]
    assert start_costs(rules, np.array(hours)) == pytest.approx(expected)
