import numpy as np
import pytest
from scipy.optimize import minimize

from app.model.checks import parse_case
from app.planning.methods.stabilized_dual.problem import Problem
from app.planning.policies.paths import Paths
from tests.support.merit_cases import merit_case
from tests.support.solving import case_of, solved


def dual_of(document, risk_factor):
    case = parse_case(document)
    return Problem.of(case, Paths.of(case), risk_factor).dual


@pytest.mark.parametrize("seed", range(20))
def test_with_no_risk_term_the_dual_equals_the_optimum_of_the_linear_program(seed):
    case = parse_case(merit_case(seed, stores=seed % 4))
    optimum, result = (
        solved(case, "extensive").objective,
        solved(case, "stabilized-dual", risk_factor=0.0, gap=1e-9),
    )
    assert result.statistics["penalised_dual_value"] == pytest.approx(optimum, rel=1e-7)
    assert result.objective >= optimum - 1e-7 * abs(optimum)


@pytest.mark.parametrize("seed", range(8))
def test_it_does_so_with_a_future_cost_that_joins_the_stores(seed):
    document, rng = merit_case(seed, stores=3, future=False), np.random.default_rng(seed)
    state = document["scenario_set"]["initial_state"]
    cuts = [
        {"constant": 250 * value - 2 * value**2}
        | {
            kind: {
                name: value * rng.uniform(0.8, 1.2) * (250 if kind == "reservoirs" else 1) for name in names
            }
            for kind, names in state.items()
        }
        for value in range(0, 120, 10)
    ]
    document["scenario_set"]["future_costs"] = [{"cuts": cuts}]
    result = solved(document, "stabilized-dual", risk_factor=0.0, gap=1e-9)
    optimum = solved(document, "extensive").objective
    assert result.statistics["penalised_dual_value"] == pytest.approx(optimum, rel=1e-6)


def test_two_lakes_that_share_a_future_cost_do_not_each_count_on_the_other():
    lake = {"zone": "grid", "max_mwh": 100, "max_output_mw": 100}
    system = {
        "zones": {"grid": {"demand_mw": 100}},
        "thermal_units": {"gas": {"zone": "grid", "max_mw": 100, "cost_per_mwh": 50}},
        "energy_reservoirs": {"a": lake, "b": lake},
    }
    # Of the 200 MWh in both, the first 100 are worth 80 each, and the rest nothing.
    cuts = [{"constant": 8000, "energy_reservoirs": {"a": 80, "b": 80}}, {"constant": 0}]
    state = {"energy_reservoirs": {name: {"storage_mwh": 100} for name in "ab"}}
    document = case_of(system, 2, state=state, future_costs=[{"cuts": cuts}])
    assert solved(document, "stabilized-dual").objective == pytest.approx(100 * 50)


@pytest.mark.parametrize("seed", range(10))
def test_each_oracle_agrees_with_finite_differences(seed):
    dual, rng = dual_of(merit_case(seed, stores=3, kind="independent"), 1.5), np.random.default_rng(seed)
    prices = rng.uniform(5, 150, len(dual.rows.target))

    def values(at):
        cost, energy = dual.solutions(at)
        return cost - energy @ at

    slopes = [
        (values(prices + nudge) - values(prices - nudge)) / 2e-5 for nudge in 1e-5 * np.eye(len(prices))
    ]
    assert np.transpose(slopes) == pytest.approx(-dual.solutions(prices)[1], rel=1e-4, abs=1e-3)


def two_checks():
    """Demand, and a plant's state in each of two periods of two steps, are independent."""
    demands = [[10, 14, 11, 15], [12, 13, 16, 15], [9, 18, 12, 13]]
    shares = [[first, first, second, second] for first in (0.5, 1.0) for second in (0.25, 1.0)]
    system = {
        "zones": {"z": {"demand_mw": "demand", "shortage_tiers": [{"cost_per_mwh": 500}]}},
        "thermal_units": {
            "coal": {"zone": "z", "max_mw": 12, "cost_per_mwh": 20, "availability": "share"},
            "gas": {"zone": "z", "max_mw": 4, "cost_per_mwh": 50, "availability": "share"},
            "oil": {"zone": "z", "max_mw": 20, "cost_per_mwh": 90},
        },
    }
    paths = [{"demand": demand, "share": share} for demand in demands for share in shares]
    fan = {"kind": "fan", "paths": [{"series": series} for series in paths]}
    return case_of(system, 4, hours=3.0, uncertainty=fan), paths


def penalised(paths, prices, risk_factor):
    """From the definition: the dual function of each scenario, and their mean and deviation."""
    margins = 12 * np.maximum(prices - 20, 0) + 4 * np.maximum(prices - 50, 0)
    values = [3 * (prices @ path["demand"] - margins @ path["share"]) for path in paths]
    return np.mean(values) - 3 * 20 * np.maximum(prices - 90, 0).sum() - risk_factor * np.std(values)


def test_the_penalised_dual_is_the_mean_less_deviations_of_the_scenarios_own():
    document, paths = two_checks()
    for prices in np.random.default_rng(0).uniform(0, 120, (5, 4)):
        assert dual_of(document, 2.0).value(prices) == pytest.approx(penalised(paths, prices, 2.0))


@pytest.mark.parametrize("risk_factor", [0.5, 2.0])
def test_the_bundle_method_reaches_its_maximum(risk_factor):
    document, paths = two_checks()
    best, options = np.full(4, 40.0), {"xatol": 1e-7, "fatol": 1e-7}
    for _ in range(1):
        best = minimize(lambda p: -penalised(paths, p, risk_factor), best, method="Powell", tol=1e-10).x
        best = minimize(
            lambda p: -penalised(paths, p, risk_factor), best, method="Nelder-Mead", options=options
        ).x
    result = solved(document, "stabilized-dual", risk_factor=risk_factor, gap=1e-9)
    assert result.statistics["penalised_dual_value"] == pytest.approx(penalised(paths, best, risk_factor))
