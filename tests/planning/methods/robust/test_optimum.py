"""Every algorithm against the program that lists every path."""

from copy import deepcopy

import numpy as np
import pytest

from app.planning.methods.robust import prices
from tests.support.demand_sets import SHAPES, explicit_optimum, path_penalties, random_robust_case, with_set
from tests.support.random_features import FEATURES, UNIT_FEATURES
from tests.support.solving import case_of, solved

EVERYTHING = (*FEATURES, *UNIT_FEATURES, "all_or_nothing")
ALGORITHMS = ("cutting_planes", "regularised")


def robust(document, **options):
    return solved(document, "robust", threads=1, **options)


def assert_brackets(result, optimum):
    dust = 1e-6 * max(1, abs(optimum))
    assert max(row.lower_bound for row in result.convergence) <= optimum + dust
    assert result.lower_bound <= optimum + dust
    assert optimum <= result.objective + dust


def for_the_report(seed, shape):
    document = random_robust_case(seed, shape, extras=False, features=UNIT_FEATURES)
    document["system"].pop("reserves", None)
    return document


def valley(seed, shape):
    """All is convex."""
    system = {
        "zones": {"z": {"demand_mw": "d"}},
        "thermal_units": {
            f"u{cost}": {"zone": "z", "max_mw": 30, "cost_per_mwh": cost} for cost in (10, 45, 80)
        },
        "reservoirs": {"top": {"max_hm3": 1}, "foot": {"max_hm3": 0.1, "inflow_m3s": 4}},
        "hydro_plants": {
            "top": {"zone": "z", "upstream": "top", "downstream": "foot", "mw_per_m3s": 2, "max_m3s": 15},
            "foot": {"zone": "z", "upstream": "foot", "mw_per_m3s": 0.5, "max_m3s": 20},
        },
        "pumps": {"up": {"zone": "z", "intake": "foot", "outlet": "top", "mw_per_m3s": 2.5, "max_m3s": 5}},
    }
    state = {"reservoirs": {"top": {"storage_hm3": 0.06}, "foot": {"storage_hm3": 0.02}}}
    return with_set(case_of(system, 4, state=state, series={"d": [20, 60, 110, 80]}), seed, shape)


@pytest.mark.parametrize("seed", range(4))
def test_with_every_asset_it_finds_the_optimum(seed):
    document = random_robust_case(seed, SHAPES[seed % 3], features=EVERYTHING)
    result = robust(document, gap=0)
    assert result.termination == "optimal"
    assert result.objective == pytest.approx(explicit_optimum(document), rel=1e-6)

    own, zone = result.robustness, result.schedule["zones"][result.robustness.zone]
    lacking = np.subtract(zone["shortage_mw"], zone["surplus_mw"])
    assert own.penalty == own.worst_penalty == pytest.approx(path_penalties(document, lacking).max())
    assert own.production_cost + own.penalty == result.objective == result.cost.risk_adjusted
    assert own.production_cost + own.forecast_penalty == pytest.approx(result.cost.mean)


@pytest.mark.parametrize("seed", range(3))
def test_prices_alone_bound_the_optimum_and_find_a_plan(seed, monkeypatch):
    monkeypatch.setattr(prices, "_FEW_DECISIONS", 0)
    monkeypatch.setattr(prices, "_MOST_FOR_MILP", 0)
    monkeypatch.setattr("app.planning.commitment.search._PATIENCE", 1)
    document = random_robust_case(seed + 10, SHAPES[seed % 3], features=EVERYTHING)
    result = robust(document)
    assert "whole_programs" not in result.statistics
    assert result.robustness.subproblem_rounds > 0
    assert_brackets(result, explicit_optimum(document))
    relaxed = explicit_optimum(document, relaxed=True)  # the units' own programs are at least as tight
    assert result.lower_bound >= relaxed - 0.005 * abs(relaxed)


@pytest.mark.parametrize(("attitude", "tail"), [("expected", None), ("cvar", 0.3), ("cvar", 0.01)])
@pytest.mark.parametrize("few", [0, 200])
def test_each_attitude_has_its_own_optimum(attitude, tail, few, monkeypatch):
    monkeypatch.setattr(prices, "_FEW_DECISIONS", few)
    monkeypatch.setattr("app.planning.commitment.search._PATIENCE", 1)
    document = random_robust_case(3, "scenarios")
    result = robust(document, gap=0, attitude=attitude, tail_probability=tail, penalty_threshold=300)
    assert result.objective == pytest.approx(explicit_optimum(document, attitude, tail), rel=1e-6)

    own, zone = result.robustness, result.schedule["zones"][result.robustness.zone]
    penalties = path_penalties(document, np.subtract(zone["shortage_mw"], zone["surplus_mw"]))
    chances = np.array([each["probability"] for each in document["scenario_set"]["uncertainty"]["scenarios"]])
    assert own.expected_penalty == pytest.approx(chances @ penalties)
    assert own.threshold_probability == pytest.approx(chances[penalties > 300].sum())
    assert 0 < own.threshold_probability < 1 or tail == 0.01  # which levels the penalties


@pytest.mark.parametrize(
    "given",
    [
        {"band": {"low_mw": 0, "high_mw": 0}},
        {"scenarios": [{"error_mw": 0}]},
        {"graph": {"nodes": [{"error_mw": 0}, {"error_mw": 9, "weight": 1}], "max_move": 1, "budget": 0}},
    ],
)
def test_the_forecast_alone_gives_the_deterministic_answer(given):
    document = random_robust_case(4, "band", features=EVERYTHING)
    on_forecast = robust(document, gap=0, attitude="forecast")
    zone = document["scenario_set"].pop("uncertainty")["zone"]
    certain = solved(document, "extensive", gap=0)
    document["scenario_set"]["uncertainty"] = {"kind": "demand_set", "zone": zone, **given}
    assert robust(document, gap=0).objective == pytest.approx(certain.objective, rel=1e-6)
    assert on_forecast.objective == pytest.approx(certain.objective, rel=1e-6)


@pytest.mark.parametrize("seed", range(2))
def test_a_larger_set_never_lowers_the_optimum(seed):
    document, costs = for_the_report(seed, "band"), []
    nodes = [{"error_mw": 5 * place, "weight": abs(place)} for place in range(-2, 3)]
    sets = [{"scenarios": [{"error_mw": [0, 5, 0, 0]}]}]
    sets += [
        {"graph": {"nodes": nodes, "max_move": move, "budget": budget}}
        for move, budget in ((1, 1), (1, 5), (4, 8))
    ]
    sets += [{"band": {"low_mw": -reach, "high_mw": reach}} for reach in (10, 14)]
    for given in sets:
        larger = deepcopy(document)
        del larger["scenario_set"]["uncertainty"]["band"]
        larger["scenario_set"]["uncertainty"] |= given
        costs.append(robust(larger, gap=0).objective)
    assert min(np.diff(costs)) > -1e-6
    assert costs[3] == pytest.approx(costs[4])  # that graph holds every corner of that band
    assert costs[0] < costs[2] < costs[5]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("recovery", ["best_iterate", "hybrid", "takriti_birge"])
def test_the_report_brackets_the_optimum(algorithm, recovery):
    for seed, shape in enumerate(SHAPES):
        document = for_the_report(seed, shape)
        result, optimum = robust(document, algorithm=algorithm, recovery=recovery), explicit_optimum(document)
        assert_brackets(result, optimum)
        assert result.objective < 1.05 * optimum
        assert result.robustness.oracle_calls == 3 + result.statistics["outer_iterations"]


@pytest.mark.parametrize("algorithm", ["prices", *ALGORITHMS])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_convex_case_is_solved_to_its_gap(algorithm, shape):
    document, recovery = valley(1, shape), None if algorithm == "prices" else "pseudo_schedule"
    result, optimum = (
        robust(document, algorithm=algorithm, recovery=recovery, gap=1e-3),
        explicit_optimum(document),
    )
    assert_brackets(result, optimum)
    assert result.objective == pytest.approx(optimum, rel=2e-3)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("seed", range(2))
def test_a_blend_is_charged_what_its_decisions_cost(algorithm, seed):
    """Blended columns fill tiers and tranches out of order, which the audit would not accept."""
    document = valley(seed, "scenarios")
    tiers = {"buy": [{"price_per_mwh": price, "max_mw": 10} for price in (40, 60, 90)]}
    document["system"]["markets"] = {
        "m": {"zone": "z", **tiers, "sell": [{"price_per_mwh": 30, "max_mw": 9}]}
    }
    tranches = [{"up_to_hm3": 0.03, "value_per_hm3": 60_000}, {"value_per_hm3": 20_000}]
    document["system"]["reservoirs"]["top"]["final_value"] = {"tranches": tranches}
    assert_brackets(robust(document, algorithm=algorithm, gap=0.05), explicit_optimum(document))


def test_quadratic_costs_are_paid_in_full():
    document = random_robust_case(5, "graph", quadratics=True, extras=False)
    document["system"].pop("reserves", None)
    for unit in document["system"]["thermal_units"].values():
        unit.pop("cost_curve", None)
        unit["quadratic_costs"] = [{"cost_per_mw2h": 0.3}]
    under = explicit_optimum(document)  # with tangents that are within 0.01 %
    for algorithm in ("prices", *ALGORITHMS):
        result = robust(document, algorithm=algorithm)
        assert result.lower_bound <= under * 1.0001
        assert under <= result.objective < 1.05 * under
