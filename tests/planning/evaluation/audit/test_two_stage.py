"""A plan fixed ahead, and the paths that follow it."""

from dataclasses import replace

import numpy as np
import pytest

from app.model.graph import ScenarioGraph
from app.model.two_stage import planned_case, revealed_case
from app.planning.evaluation.audit.two_stage import _foreseen
from app.planning.plan import Key
from tests.support.worked.plans import evaluate, make_case, make_plan, rows, violations

PATHS = [
    {"name": "low", "probability": 0.75, "series": {"load": [40, 40], "fine": 4}},
    {"name": "high", "probability": 0.25, "series": {"load": [40, 80], "fine": 8}},
]
OWN = "the plan's own dispatch"


def two_stage(paths=PATHS, **uncertainty):
    """Two steps of 10 hours. The plan sees a load of 40 and then 50, and a fine of 5."""
    return make_case(
        {
            "zones": {"z": {"demand_mw": "load", "shortage_tiers": [{"cost_per_mwh": 100}]}},
            "reserves": {"r": {"required_mw": 15, "shortfall_cost_per_mwh": "fine"}},
            "thermal_units": {
                "base": {"zone": "z", "max_mw": 60, "cost_per_mwh": 1, "commitment": {"start_cost": 30}},
                "peak": {
                    "zone": "z",
                    "max_mw": 15,
                    "cost_per_mwh": 2,
                    "commitment": {"start_cost": 7, "late_start": True, "min_up_hours": 20},
                },
            },
        },
        initial_state={"thermal_units": {name: {"on": False, "hours": 1} for name in ("base", "peak")}},
        uncertainty={"kind": "two_stage", "paths": paths} | uncertainty,
    )


CASE = two_stage()
BASE, PEAK = "thermal_units.base.", "thermal_units.peak."
AHEAD = {
    BASE + "on": 1,
    BASE + "output_mw": [40, 50],
    BASE + "reserve_mw": [15, 10],
    "reserves.r.shortfall_mw": [0, 5],
}
FINE = 10 * 5 * 5
REVEALED = {
    BASE + "on": 1,
    BASE + "output_mw": [[40, 40], [40, 60]],
    PEAK + "on": [[0, 0], [0, 1]],
    PEAK + "output_mw": [[0, 0], [0, 15]],
    "zones.z.shortage_mw": [[0, 0], [0, 5]],
}
COSTS = np.array([30 + 800, 30 + 1000 + 7 + 300 + 5000])


def ahead(changes=None, cost=FINE, case=CASE):
    planned = planned_case(case, ScenarioGraph.of(case.scenario_set))
    prices = {"reserves.r.price_per_mwh": [[0, 5]], "zones.z.price_per_mwh": [[77, 77]]}
    return make_plan(planned, AHEAD | (changes or {}), cost, prices=prices)


def paths(own, changes=None, cost=COSTS + FINE):
    prices = {"zones.z.price_per_mwh": [[1, 1], [1, 101]]}
    decisions = REVEALED | (changes or {})
    return replace(
        make_plan(revealed_case(CASE), decisions, cost, [[0, 0], [0, 1]], [3, 1], prices), ahead=own
    )


def one_by_one(plan):
    def row(arrays, number):
        return {key: values[[number]] for key, values in arrays.items()}

    return [
        replace(
            plan,
            **row({"paths": plan.paths, "weights": plan.weights, "cost": plan.cost}, number),
            decisions=row(plan.decisions, number),
            prices=row(plan.prices, number),
        )
        for number in range(len(plan.paths))
    ]


def found(*plans, case=CASE, **keywords):
    return [
        (each.asset.removeprefix("system."), each.rule, each.step, each.scenario, pytest.approx(each.amount))
        for each in evaluate(case, *plans, **keywords).audit.violations
    ]


@pytest.mark.parametrize("batches", [[paths(ahead())], one_by_one(paths(ahead()))], ids=["one", "two"])
def test_each_path_pays_its_own_cost_and_the_plans_reserve_shortfall(batches):
    findings = evaluate(CASE, *batches, coverage="every node")
    assert violations(findings) == {}
    assert findings.costs.tolist() == [830 + FINE, 6337 + FINE]
    assert findings.cost.by_kind == {
        "thermal": 925,
        "starts": 31.75,
        "shortage": 1250,
        "reserve_shortfall": FINE,
    }
    assert [(each.asset, each.rule, each.probability, each.mean_cost) for each in findings.shortfalls] == [
        ("system.zones.z", "shortage", 0.25, 1250),
        ("system.reserves.r", "required_mw", 1, FINE),
    ]


def test_the_schedule_is_the_plans_and_the_rest_the_paths():
    findings = evaluate(CASE, paths(ahead()))
    assert findings.schedule["thermal_units"] == {
        "base": {"output_mw": [40, 50], "on": [1, 1], "reserve_mw": [15, 10]},
        "peak": {"output_mw": [0, 0], "on": [0, 0], "reserve_mw": [0, 0]},
    }
    assert rows(findings, "schedule", "step", "value", name="r") == [(0, 0), (1, 5)]
    assert rows(findings, "first_stage", "label", "probability", "quantity", "value", name="base") == [
        ("plan", 1, "on", 1),
        ("plan", 1, "on", 1),
    ]
    assert findings.reserve_prices["r"].mean == [0, 5]
    assert rows(findings, "reserve_prices", "reserve", "unit", "p50", step=1) == [("r", "per MWh", 5)]
    assert findings.zone_prices["z"].mean == [1, 26]
    assert rows(findings, "operation", "quantity", "mean", name="base", step=1) == [
        ("output_mw", 45),
        ("on", 1),
    ]
    assert rows(findings, "commitment", "probability_on", name="peak") == [(0,), (0.25,)]
    assert rows(findings, "costs", "label") == [("stage 1: low",), ("stage 1: high",)]


def test_one_path_still_has_a_plan_of_its_own():
    case = two_stage([{"series": {"load": 40, "fine": 5}}])
    own = ahead({"zones.z.surplus_mw": [0, 10]}, case=case)
    findings = evaluate(case, one_by_one(paths(own))[0], coverage="every node")
    assert violations(findings) == {}
    assert findings.schedule["thermal_units"]["base"]["output_mw"] == [40, 50]
    assert rows(findings, "schedule", "value", name="base", quantity="output_mw") == [(40,), (50,)]
    assert [each.rule for each in findings.shortfalls] == ["required_mw"]


@pytest.mark.parametrize(
    ("changes", "violation"),
    [
        ({BASE + "output_mw": [40, 48]}, ("zones.z", "power balance", 1, OWN, 2)),
        (
            {BASE + "output_mw": [37, 50], "zones.z.shortage_mw": [3, 0]},
            ("zones.z", "shortage limit", 0, OWN, 3),
        ),
        ({BASE + "reserve_mw": [11, 10]}, ("reserves.r", "required_mw", 0, OWN, 4)),
        ({BASE + "reserve_mw": [15, 11]}, ("thermal_units.base", "max_mw", 1, OWN, 1)),
        ({PEAK + "on": [0, 1]}, ("thermal_units.peak", "on as planned", 1, "stage 1: low", 1)),
    ],
)
def test_a_breach_by_the_plan(changes, violation):
    assert found(paths(ahead(changes))) == [violation]


def test_a_late_start_cannot_stand_in_for_the_plans_own_minimum_time():
    plan = paths(ahead({PEAK + "on": [1, 0]}), {PEAK + "on": 1}, COSTS + FINE + [7, 0])
    assert found(plan) == [("thermal_units.peak", "min_up_hours", 1, OWN, 10)]


def test_a_unit_started_late_keeps_its_rules():
    plan = paths(ahead(), {PEAK + "on": [[1, 0], [0, 1]]}, COSTS + FINE + [7, 0])
    assert found(plan) == [("thermal_units.peak", "min_up_hours", 1, "stage 1: low", 10)]


def test_only_a_late_start_unit_may_be_added():
    unit = CASE.system.thermal_units["peak"]
    firm = unit.model_copy(update={"commitment": unit.commitment.model_copy(update={"late_start": False})})
    system = CASE.system.model_copy(update={"thermal_units": CASE.system.thermal_units | {"peak": firm}})
    assert found(paths(ahead()), case=CASE.model_copy(update={"system": system})) == [
        ("thermal_units.peak", "on as planned", 1, "stage 1: high", 1)
    ]


def test_both_claims_of_cost_are_checked():
    assert found(paths(ahead(cost=FINE + 9))) == [("plan", "claimed cost", None, OWN, 9)]
    assert found(paths(ahead(), cost=COSTS)) == [("plan", "claimed cost", None, "stage 1: low", FINE)]


@pytest.mark.parametrize(("level", "missing"), [(0.75, -10), (0.76, 30), (1, 30)])
def test_the_plan_may_have_to_cover_a_quantile(level, missing):
    assert found(paths(ahead()), case=two_stage(demand_quantile=level)) == [
        ("zones.z", "power balance", 1, OWN, abs(missing))
    ]


@pytest.mark.parametrize("level", [None, 0.1, 0.3, 0.7, 0.8, 1])
def test_the_audit_and_the_methods_foresee_the_same(level):
    loads = np.random.default_rng(1).integers(6, size=(10, 2))
    case = two_stage(
        [{"series": {"load": row.tolist(), "fine": row[::-1].tolist()}} for row in loads],
        demand_quantile=level,
    )
    graph = ScenarioGraph.of(case.scenario_set)
    load = loads.mean(axis=0) if level is None else np.sort(loads, axis=0)[round(10 * level) - 1]
    for foreseen in (_foreseen(case, graph), ScenarioGraph.of(planned_case(case, graph).scenario_set)):
        assert foreseen.series["load"][0] == pytest.approx(load)
        assert foreseen.series["fine"][0] == pytest.approx(loads.mean(axis=0)[::-1])


def test_the_plan_must_be_there_whole_and_once():
    assert found(paths(None)) == [("plan", "ahead given", None, "batch 0", 1)]
    own = ahead()
    del own.decisions[Key("reserves", "r", "shortfall_mw")]
    assert found(paths(own)) == [("reserves.r", "shortfall_mw given", None, "ahead of batch 0", 1)]
    planned = planned_case(CASE, ScenarioGraph.of(CASE.scenario_set))
    twice = make_plan(planned, AHEAD, FINE, [[0, 0], [0, 0]])
    assert found(paths(twice)) == [("plan", "one path", None, "ahead of batch 0", 1)]


def test_the_plan_may_not_change_between_batches():
    low, high = one_by_one(paths(ahead()))
    assert found(low, replace(high, ahead=ahead({BASE + "reserve_mw": [16, 10]}))) == [
        ("thermal_units.base", "same reserve_mw in every batch", None, "ahead of batch 1", 1)
    ]


def test_foresight_has_no_plan_and_no_reserve():
    findings = evaluate(CASE, paths(None, cost=COSTS), foresight=True)
    assert violations(findings) == {}
    assert (findings.schedule, findings.reserve_prices) == ({}, {})
    assert rows(findings, "first_stage", "label", "value", name="peak", step=1) == [
        ("stage 1: low", 0),
        ("stage 1: high", 1),
    ]
    assert found(paths(ahead(), cost=COSTS), foresight=True) == [("plan", "no ahead", None, "batch 0", 1)]
