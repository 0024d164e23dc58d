"""Contracts against enumeration, quadratics against their closed form, and reserves without commitment."""

import numpy as np
import pytest

from tests.support.dispatching import Problem
from tests.support.solving import case_of, independent, solved

METHODS = ["extensive", "wait-and-see", "sddp"]


def contract_case(seed):
    """Two contracts share each load, so one of them is at a corner of its curve or at a limit."""
    rng = np.random.default_rng(seed)
    curves = {}
    for name in ("first", "second"):
        outputs = np.append(0, np.cumsum(rng.integers(15, 30, 4)))
        curves[name] = outputs, np.cumsum([rng.integers(50), *np.diff(outputs) * rng.integers(5, 60, 4)])
    contracts = {
        name: {
            "zone": "grid",
            "min_mw": 5,
            "max_mw": "most",
            "cost_curve": [{"output_mw": p, "cost_per_hour": c} for p, c in np.transpose(curve).tolist()],
        }
        for name, curve in curves.items()
    }
    outcomes = [{"load": int(rng.integers(10, 2 * most)), "most": most} for most in (35, 48, 60)]

    def cheapest(load, most):
        first = np.arange(max(5, load - most), min(most, load - 5) + 1)
        return (np.interp(first, *curves["first"]) + np.interp(load - first, *curves["second"])).min()

    system = {"zones": {"grid": {"demand_mw": "load"}}, "delivery_contracts": contracts}
    return case_of(system, 1, uncertainty=independent(outcomes)), np.mean(
        [cheapest(**each) for each in outcomes]
    )


@pytest.mark.parametrize("seed", range(8))
def test_contracts_cost_what_the_best_split_does(seed):
    document, cost = contract_case(seed)
    result = solved(document, "extensive", gap=0)
    assert (result.objective, result.lower_bound) == pytest.approx((cost, cost))
    guessed = Problem(document).dispatch(np.empty((0, 3, 1)))
    assert guessed.bound - 1e-6 <= cost <= guessed.cost + 1e-6


@pytest.mark.parametrize("method", METHODS)
def test_a_convex_contract_needs_no_integers(method):
    curve = [{"output_mw": p, "cost_per_hour": c} for p, c in ((0, 7), (10, 107), (30, 707))]
    contracts = {"deal": {"zone": "grid", "min_mw": 4, "max_mw": 30, "cost_curve": curve}}
    result = solved(
        case_of({"zones": {"grid": {"demand_mw": 20}}, "delivery_contracts": contracts}, 2), method
    )
    assert result.objective == pytest.approx(2 * 407)
    assert "integers" not in result.statistics


def quadratic_case(load):
    """Equal marginal costs share the load two to one, which costs load x load / 15."""
    units = {
        name: {"zone": "grid", "max_mw": 200, "quadratic_costs": [{"cost_per_mw2h": bend}]}
        for name, bend in (("flat", 0.1), ("steep", 0.2))
    }
    return case_of({"zones": {"grid": {"demand_mw": load}}, "thermal_units": units}, 2), 2 * load**2 / 15


@pytest.mark.parametrize("gap", [None, 1e-2])
@pytest.mark.parametrize("load", [280, 31])
@pytest.mark.parametrize("method", METHODS)
def test_the_error_of_tangents_shows_in_the_gap(method, load, gap):
    document, cost = quadratic_case(load)
    result = solved(document, method, gap=gap, **({"stall_iterations": 5} if method == "sddp" else {}))
    assert result.lower_bound - 1e-9 <= cost <= result.objective + 1e-9
    is_met = result.objective - result.lower_bound <= (gap or 1e-4) * result.objective
    assert (result.termination in ("gap", "optimal")) == is_met
    assert is_met or (method != "extensive" and load == 31)


@pytest.mark.parametrize("method", METHODS)
def test_a_unit_that_is_always_on_holds_what_it_does_not_make(method):
    system = {
        "zones": {"grid": {"demand_mw": 70}},
        "thermal_units": {"gas": {"zone": "grid", "max_mw": "most", "cost_per_mwh": 10}},
        "markets": {"spot": {"zone": "grid", "buy": [{"price_per_mwh": 50}]}},
        "reserves": {"spinning": {"required_mw": 20}},
    }
    result = solved(case_of(system, 1, uncertainty=independent([{"most": 100}, {"most": 80}])), method)
    assert result.objective == pytest.approx((700 + 600 + 500) / 2)
    assert result.reserve_prices["spinning"].mean == pytest.approx([40 / 2])
