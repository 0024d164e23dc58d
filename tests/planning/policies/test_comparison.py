import subprocess
import sys
from functools import cache

import numpy as np
import pytest
from scipy import optimize, stats

from app.model.faults import InvalidInputError
from app.model.result import Result
from app.planning.policies.comparison import compare
from app.planning.uncertainty.estimates import critical_value
from tests.support.following import GAS_COST, lake_case
from tests.support.solving import independent, solved

ROUTES = [[0.0, 0.0, 0.0], [0.0, 0.0, 9.0], [0.0, 8.0, 1.0], [30.0, 30.0, 30.0]]
ODDS = [0.1, 0.2, 0.3, 0.4]


def fan(routes=ROUTES, odds=ODDS, **more):
    paths = [{"probability": p, "series": {"inflow": route}} for route, p in zip(routes, odds, strict=True)]
    return lake_case({"kind": "fan", "paths": paths}, **more)


def drawn(seed=0, paths=40):
    source = {"kind": "gaussian", "series": "inflow", "covariance": (9 * np.eye(3)).tolist(), "floor": 0}
    recipe = {"kind": "recipe", "sources": [source], "paths": paths, "seed": seed, "known_steps": 1}
    return lake_case(recipe, series={"inflow": [1.0, 3.0, 3.0]})


def result(document, method="extensive", **options):
    """As read from a file."""
    return Result.model_validate_json(
        solved(document, method, threads=1, solver="highs", **options).model_dump_json()
    )


@cache
def planned():
    return result(fan(lake={"min_zones": [{"level_mwh": 1.0, "cost_per_mwh_hour": 0.0}]}))


def pair_of(one, other):
    return compare([("one", one), ("other", other)]).pairs[0]


def test_figures_worked_by_hand():
    """The lake holds 5 MWh, gas leaves 4 MW short in each step, and shortage costs 500."""
    costs = [18 * 30 + 7 * 500, 13 * 30 + 3 * 500, 16 * 30, 0]
    figures = compare([("a", planned()), ("b", planned())], 0.75).jobs[0]
    assert figures.mean_cost == pytest.approx(np.dot(costs, ODDS))
    assert figures.standard_deviation == pytest.approx(np.sqrt(np.cov(costs, aweights=ODDS, ddof=0)))
    assert figures.value_at_risk == pytest.approx(costs[1])
    assert figures.conditional_value_at_risk == pytest.approx((0.1 * costs[0] + 0.15 * costs[1]) / 0.25)
    assert (figures.shortage_probability, figures.shortage_mwh) == pytest.approx((0.3, 0.1 * 7 + 0.2 * 3))
    assert figures.under_min_zones_probability >= 0.6 - 1e-9
    assert figures.mean_cost_interval is None


def test_spill_prices_and_time_under_a_zone():
    lake = {
        "min_zones": [{"level_mwh": 11.0, "cost_per_mwh_hour": 0.01}],
        "spill_cost_per_mwh": 0.1,
        "max_output_mw": 5.0,
    }
    one = result(lake_case(None, lake=lake, series={"inflow": [5.0, 5.0, 20.0]}))
    figures = compare([("a", one), ("b", one)]).jobs[0]
    assert (figures.hours_under_min_zones, figures.spill_mwh, figures.spill_hm3) == pytest.approx((2, 8, 0))
    assert figures.price_per_mwh == pytest.approx({"z": GAS_COST})


@pytest.mark.parametrize("level", [0.1, 0.4, 0.7, 0.9, 0.99])
def test_cvar_is_the_least_of_rockafellar_and_uryasevs_function(level):
    costs = np.array(planned().paths.total)
    weights = np.array(planned().paths.probability)
    found = optimize.minimize_scalar(
        lambda x: x + weights @ np.maximum(costs - x, 0) / (1 - level),
        bounds=(-1, 5000),
        options={"xatol": 1e-9},
    )
    figures = compare([("a", planned()), ("b", planned())], level).jobs[0]
    assert figures.conditional_value_at_risk == pytest.approx(found.fun, rel=1e-6)


@pytest.mark.parametrize("freedom", [1, 2, 3, 10, 39, 40, 41, 100, 2999, 100_000, 1_000_000])
def test_students_quantile(freedom):
    assert critical_value(freedom) == pytest.approx(stats.t.ppf(0.975, freedom), rel=1e-8)


def test_drawn_paths_are_paired_as_in_a_paired_t_test():
    dear = drawn()
    dear["system"]["thermal_units"]["gas"]["cost_per_mwh"] = 31.0
    base, other = result(drawn()), result(dear)
    comparison = compare([("base", base), ("dear", other)])
    (pair,) = comparison.pairs
    expected = stats.ttest_rel(other.paths.total, base.paths.total).confidence_interval()
    assert (pair.differences["cost"].interval.low, pair.differences["cost"].interval.high) == pytest.approx(
        expected
    )
    assert (pair.common_paths, pair.cheaper_probability) == (40, 0)
    assert "beyond the sampling error" in pair.statement
    assert "differ in system.thermal_units.gas.cost_per_mwh" in pair.statement
    assert [(each.path, each.values) for each in comparison.input_differences] == [
        ("system.thermal_units.gas.cost_per_mwh", [30.0, 31.0])
    ]


def test_a_smaller_sample_is_paired_with_the_start_of_a_larger_one():
    pair = pair_of(result(drawn(paths=30), "wait-and-see"), result(drawn(paths=12), "wait-and-see"))
    assert pair.common_paths == 12
    assert pair.differences["cost"].mean == pytest.approx(0, abs=1e-6)


def test_the_distance_from_wait_and_see_is_the_value_of_perfect_information():
    document = lake_case(independent([{"inflow": 2.0}], *[[{"inflow": 0.0}, {"inflow": 30.0}]] * 2))
    plan, seer = result(document), result(document, "wait-and-see")
    comparison = compare([("plan", plan), ("seer", seer)])
    distance = comparison.jobs[0].distance_from_wait_and_see
    assert distance.mean == pytest.approx(plan.objective - seer.objective)
    assert distance.mean > 1
    assert (distance.interval.low, distance.share) == pytest.approx(
        (distance.mean, distance.mean / seer.objective)
    )
    assert comparison.jobs[1].distance_from_wait_and_see is None
    assert "seer knows the future" in comparison.notes[0]


def test_a_sample_is_paired_with_the_tree_that_it_came_from():
    document = lake_case(independent(*[[{"inflow": 0.0}, {"inflow": 4.0}, {"inflow": 30.0}]] * 3))
    whole, some = result(document, "wait-and-see"), result(document, "wait-and-see", max_scenarios=10)
    pair = pair_of(whole, some)
    assert pair.common_paths == 10
    assert pair.differences["cost"].mean == pytest.approx(0, abs=1e-6)


def test_the_order_of_the_paths_does_not_matter():
    pair = pair_of(result(fan()), result(fan(ROUTES[::-1], ODDS[::-1])))
    assert "costs the same" in pair.statement


def test_other_draws_are_comparable_but_not_paired():
    pair = pair_of(result(drawn(0, 5)), result(drawn(1, 5)))
    assert (pair.comparable, pair.common_paths, pair.differences) == (True, 0, {})


@pytest.mark.parametrize(
    ("other", "reason"),
    [
        (fan(horizon={"start": "2031-01-01T00:00:00Z"}), "covers 3 hours from 2031-01-01T00:00:00Z"),
        (fan(horizon={"discount_rate_per_year": 0.1}), "different rates"),
        (fan(odds=ODDS[::-1]), "different scenarios"),
        (fan([[1.0, 0.0, 0.0], *ROUTES[1:]]), "different scenarios"),
        (lake_case(None, series={"inflow": 0.0}), "different scenarios"),
    ],
)
def test_it_says_when_jobs_are_not_comparable(other, reason):
    comparison = compare([("one", result(fan())), ("other", result(other))])
    assert (comparison.comparable, comparison.pairs[0].differences) == (False, {})
    assert comparison.pairs[0].statement.startswith("other is not comparable with one")
    assert reason in comparison.pairs[0].statement


def test_a_change_deep_in_a_long_series_shows_and_a_default_written_out_does_not():
    one, other = (lake_case(None, 40, series={"inflow": [5.0] * 39 + [last]}) for last in (5.0, 5.000001))
    other["system"]["thermal_units"]["gas"]["min_mw"] = 0
    (difference,) = compare([("a", result(one)), ("b", result(other))]).input_differences
    assert difference.path == "scenario_set.series.inflow"
    assert difference.values[0].startswith("40 entries, digest")


def test_bad_requests_are_named():
    with pytest.raises(InvalidInputError) as raised:
        compare([("old", planned().model_copy(update={"paths": None}))], 1.0)
    assert [fault.path for fault in raised.value.faults] == ["level", "jobs", "jobs[0]"]


def test_what_the_api_calls_loads_no_solver():
    modules = ", ".join(
        f"app.planning.policies.{name}" for name in ("comparison", "deciding", "documents", "final_values")
    )
    code = (
        f"import sys, {modules}; print({{'scipy', 'numba', 'highspy', 'piqp', 'ortools'}} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
