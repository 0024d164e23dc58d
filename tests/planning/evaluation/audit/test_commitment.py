"""Each rule of a committed unit, broken alone, and the edges at which such rules go wrong."""

from dataclasses import replace
from math import exp

import numpy as np
import pytest

from app.planning.evaluation.audit import fleet
from app.planning.plan import Key
from tests.support.worked.assets import WORKED
from tests.support.worked.plans import evaluate, make_case, make_plan, violations

OFF = {"on": False, "hours": 100}


def running(mw, hours=100):
    return {"on": True, "hours": hours, "output_mw": mw}


def audit(rules, state, on, output, reserve=0, unit=None, hours=1, **scenario_set):
    """A unit of 20 to 100 MW, beside one with no limits on moving, whose power may all go to waste."""
    plain = {"zone": "z", "min_mw": 20, "max_mw": 100, "commitment": {}}
    case = make_case(
        {
            "zones": {"z": {"surplus_cost_per_mwh": 0}},
            "reserves": {"r": {"required_mw": 0}},
            "thermal_units": {"free": plain, "u": plain | {"commitment": rules} | (unit or {})},
        },
        **{"steps": [{"count": len(on), "hours": hours}]} | scenario_set,
        initial_state={"thermal_units": {"free": OFF, "u": state}},
    )
    flicker = np.arange(1, len(on) + 1) % 2
    decisions = {"free.on": flicker, "free.output_mw": 100 * flicker}
    decisions |= {"u.on": on, "u.output_mw": output, "u.reserve_mw": reserve}
    decisions = {f"thermal_units.{key}": values for key, values in decisions.items()}
    return evaluate(case, make_plan(case, decisions | {"zones.z.surplus_mw": 100 * flicker + output}, 0))


def broken(*arguments, **keywords):
    found = violations(audit(*arguments, **keywords))
    assert {asset for asset, *_ in found} <= {"thermal_units.u"}
    return {(rule, step): pytest.approx(amount) for (_, rule, step, _), amount in found.items()}


UP, DOWN = "ramp_up_mw_per_hour", "ramp_down_mw_per_hour"

# The rules, the initial state, on, output and reserve; then the one rule to be named, its step and amount.
BREACHES = {
    "half on": ({}, OFF, [1, 0.75], [20, 20], 0, "on is 0 or 1", 1, 0.25),
    "twice on": ({}, OFF, [2, 1], [40, 20], 0, "on is 0 or 1", 0, 1),
    "below the minimum": ({}, OFF, [1, 1], [20, 17], 0, "min_mw", 1, 3),
    "above the maximum": ({}, OFF, [1, 1], [104, 20], 0, "max_mw", 0, 4),
    "reserve above the maximum": ({}, OFF, [1, 1], [90, 90], [10, 12], "max_mw", 1, 2),
    "negative reserve": ({}, OFF, [1], [90], [-1e-3], "reserve_mw >= 0", 0, 1e-3),
    "output while off": ({}, OFF, [0, 0], [0, 5], 0, "zero while off", 1, 5),
    "reserve while off": ({}, OFF, [0, 0], [0, 0], [6, 0], "zero while off", 0, 6),
    "must run": ({"must_run": True}, OFF, [1, 0], [20, 0], 0, "must_run", 1, 1),
    "must be off": ({"must_off": True}, OFF, [1, 0], [20, 0], 0, "must_off", 0, 1),
    "ramp up": ({UP: 10}, running(50), [1, 1], [60, 73], 0, UP, 1, 3),
    "ramp up from the state": ({UP: 10}, running(50), [1], [62], 0, UP, 0, 2),
    "ramp up from below the minimum": ({UP: 10}, running(5), [1], [31], 0, UP, 0, 1),
    "ramp up at a start": ({UP: 10}, OFF, [0, 1], [0, 34], 0, UP, 1, 4),
    "ramp up with reserve": ({UP: 10}, running(50), [1, 1], [55, 60], [5, 7], UP, 1, 2),
    "ramp down": ({DOWN: 10}, running(50), [1, 1], [40, 29], 0, DOWN, 1, 1),
    "ramp down from the state": ({DOWN: 10}, running(50), [1], [38], 0, DOWN, 0, 2),
    "ramp down at a stop": ({DOWN: 10}, running(35), [1, 0], [35, 0], 0, DOWN, 1, 5),
    "ramp down at a stop at once": ({DOWN: 10}, running(36), [0], [0], 0, DOWN, 0, 6),
    "no ramp at all": ({UP: 0}, running(50), [1], [51], 0, UP, 0, 1),
    "start-up level": ({"startup_mw": 30}, OFF, [0, 1, 1], [0, 33, 90], 0, "startup_mw", 1, 3),
    "start-up reserve": ({"startup_mw": 30}, OFF, [1], [25], 9, "startup_mw", 0, 4),
    "shutdown level": ({"shutdown_mw": 30}, OFF, [1, 1, 0], [90, 32, 0], 0, "shutdown_mw", 2, 2),
    "shutdown reserve": ({"shutdown_mw": 30}, OFF, [1, 0], [25, 0], [8, 0], "shutdown_mw", 1, 3),
    "shutdown from the state": ({"shutdown_mw": 30}, running(37), [0], [0], 0, "shutdown_mw", 0, 7),
    "up time": ({"min_up_hours": 3}, OFF, [0, 1, 1, 0], [0, 20, 20, 0], 0, "min_up_hours", 3, 1),
    "down time": ({"min_down_hours": 3}, running(20), [1, 0, 1], [20, 0, 20], 0, "min_down_hours", 2, 2),
    "part-way up": ({"min_up_hours": 4}, running(20, 2.5), [1, 0], [20, 0], 0, "min_up_hours", 1, 0.5),
    "part-way down": ({"min_down_hours": 4}, OFF | {"hours": 1}, [1], [20], 0, "min_down_hours", 0, 3),
    "longer than the horizon": ({"min_up_hours": 99}, OFF, [1, 1, 0], [20, 20, 0], 0, "min_up_hours", 2, 97),
    "short by a blink": ({"min_up_hours": 1 + 2**-25}, OFF, [1, 0], [20, 0], 0, "min_up_hours", 1, 2**-25),
}


@pytest.mark.parametrize("name", BREACHES)
def test_one_breach_is_named_alone_with_its_step_and_amount(name):
    *plan, rule, step, amount = BREACHES[name]
    found = violations(audit(*plan))
    found.pop(("reserves.r", "required_mw", 0, None), None)  # which negative reserve misses too
    assert found == {("thermal_units.u", rule, step, None): pytest.approx(amount)}


KEPT = {
    "every limit reached": (
        {UP: 30, DOWN: 25, "startup_mw": 40, "shutdown_mw": 45, "min_up_hours": 3, "min_down_hours": 2},
        OFF | {"hours": 2},
        [1, 1, 1, 0, 0, 1],
        [40, 70, 45, 0, 0, 20],
        [0, 0, 0, 0, 0, 20],
    ),
    "up time runs past the end": ({"min_up_hours": 99}, OFF, [0, 1], [0, 20]),
    "down time runs past the end": ({"min_down_hours": 99}, running(20), [1, 0], [20, 0]),
    "the state counts towards it": ({"min_up_hours": 4}, running(20, 3), [1, 0], [20, 0]),
    "no shutdown after the end": ({"shutdown_mw": 20, DOWN: 1}, OFF, [1], [100]),
    "no start when already on": ({"startup_mw": 20}, running(20), [1], [100]),
    "no ramp limit": ({}, running(100), [0, 1, 1, 1], [0, 100, 20, 100]),
    "dust in the status": ({"must_run": True}, OFF, [1 - 1e-9], [20]),
}


@pytest.mark.parametrize("name", KEPT)
def test_a_plan_at_the_edge_passes(name):
    assert broken(*KEPT[name]) == {}


def test_a_unit_on_for_one_step_has_both_levels():
    found = broken({"startup_mw": 30, "shutdown_mw": 25}, OFF, [1, 0], [35, 0])
    assert found == {("startup_mw", 0): 5, ("shutdown_mw", 1): 10}


def test_availability_scales_only_the_maximum():
    derated = {"unit": {"availability": "up"}, "series": {"up": [0.5, 0.1]}}
    assert broken({}, OFF, [1, 0], [50, 0], **derated) == {}
    assert broken({}, OFF, [1, 1], [51, 10], **derated) == {("max_mw", 0): 1, ("min_mw", 1): 10}


def test_limits_that_vary_are_read_in_their_own_step():
    rules = {"shutdown_mw": "last", "startup_mw": "first", UP: "up", "must_run": "run", "must_off": "off"}
    series = {"last": [99, 22, 99], "first": [99, 99, 41], "up": [5, 0, 99], "low": [30, 20, 20]}
    series |= {"run": [1, 1, 0], "off": [0, 0, 1]}
    assert broken(rules, running(40), [1, 0, 1], [46, 0, 50], unit={"min_mw": "low"}, series=series) == {
        (UP, 0): 1,
        ("shutdown_mw", 1): 24,
        ("must_run", 1): 1,
        ("startup_mw", 2): 9,
        ("must_off", 2): 1,
    }


def test_ramps_count_from_a_minimum_that_moves():
    moving = {"unit": {"min_mw": "low"}, "series": {"low": [20, 60]}}
    assert broken({UP: 5}, running(25), [1, 1], [25, 71], **moving) == {(UP, 1): 1}


def test_a_unit_on_at_zero_output_is_on():
    rules = {"no_load_cost_per_hour": 3, "start_cost": 10, "min_up_hours": 2}
    findings = audit(rules, OFF, [1, 1, 0], [0, 0, 0], [100, 100, 0], {"min_mw": 0})
    assert findings.cost.by_kind == {"no_load": 6, "starts": 10, "surplus": 0}
    assert list(violations(findings)) == [("plan", "claimed cost", None, None)]


@pytest.mark.parametrize(("hours", "steps_needed"), [(0.25, 12), (0.1, 30), (2, 2)])
def test_times_and_ramps_are_in_hours_whatever_the_step(hours, steps_needed):
    on = np.array([1] * steps_needed + [0])
    assert broken({"min_up_hours": 3}, OFF, on, 20 * on, hours=hours) == {}
    assert broken({"min_up_hours": 3}, OFF, on[1:], 20 * on[1:], hours=hours) == {
        ("min_up_hours", steps_needed - 1): 3 - hours * (steps_needed - 1)
    }
    output = [50 + 8 * hours + 1, 50 - 1]
    assert broken({UP: 8, DOWN: 8}, running(50), [1, 1], output, hours=hours) == {(UP, 0): 1, (DOWN, 1): 2}


def test_a_ramp_has_the_hours_of_the_step_it_enters():
    steps = [{"hours": 0.25}, {"hours": 2}]
    assert broken({UP: 8}, running(50), [1, 1], [53, 69], steps=steps) == {(UP, 0): 1}


@pytest.mark.parametrize(("start", "hours"), [("2030-03-30T23:00:00Z", 23), ("2030-10-26T22:00:00Z", 25)])
def test_days_on_which_the_clocks_change(start, hours):
    days = {"steps": [{"count": 2, "calendar": "day"}]}
    days["horizon"] = {"start": start, "time_zone": "Europe/Berlin"}
    assert broken({"min_up_hours": hours}, OFF, [1, 0], [20, 0], **days) == {}
    assert broken({"min_up_hours": hours + 1}, OFF, [1, 0], [20, 0], **days) == {("min_up_hours", 1): 1}
    assert audit({"no_load_cost_per_hour": 1}, OFF, [1, 0], [20, 0], **days).cost.mean == hours


@pytest.mark.parametrize(("hours_off", "cost"), [(0, 10), (2, 10), (4.5, 10), (5, 20), (9, 40), (1e15, 40)])
def test_a_start_costs_its_category(hours_off, cost):
    categories = [{"hours_off": hours, "cost": each} for hours, each in [(2, 10), (5, 20), (9, 40)]]
    assert audit({"start_categories": categories}, OFF | {"hours": hours_off}, [1], [20]).cost.mean == cost


def test_rounding_in_the_hours_does_not_cheapen_a_start():
    rules = {"start_categories": [{"hours_off": 0, "cost": 1}, {"hours_off": 1, "cost": 2}]}
    on = np.array([0] * 10 + [1])
    assert audit(rules, running(20), on, 20 * on, hours=0.1).cost.mean == 2


def test_a_start_is_discounted_from_its_first_step_on():
    rules = {"cooling": {"cold_cost": 100, "time_constant_hours": 8760}}
    findings = audit(rules, running(20), [0, 1], [0, 20], hours=8760, horizon={"discount_rate_per_year": 1})
    assert findings.cost.mean == pytest.approx(50 * (1 - exp(-1)))


def test_each_branch_of_a_tree_has_its_own_history():
    calm, storm = {"name": "calm"}, {"name": "storm"}
    tree = {"kind": "independent", "stages": [{"outcomes": [{}]}, {"outcomes": [calm, storm]}]}
    case = make_case(
        {
            "zones": {"z": {}},
            "thermal_units": {"u": {"zone": "z", "max_mw": 9, "commitment": {"min_up_hours": 15}}},
        },
        uncertainty=tree,
        initial_state={"thermal_units": {"u": OFF}},
    )

    def found(on):
        plan = make_plan(case, {"thermal_units.u.on": on}, 0, [[0, 0], [0, 1]])
        return [(each.rule, each.step, each.scenario) for each in evaluate(case, plan).audit.violations]

    assert found([[0, 0], [0, 1]]) == []
    assert found([[1, 1], [1, 0]]) == [("min_up_hours", 1, "stage 1: storm")]
    assert found([[0, 0], [1, 1]]) == [("non-anticipativity of on", 0, "all scenarios")]


@pytest.mark.parametrize("name", ["committed", "quadratics", "reserves"])
def test_units_are_judged_alike_together_and_alone(name, monkeypatch):
    case, plan = WORKED[name].build()
    rng = np.random.default_rng(0)
    shaken = {key: mw + rng.normal(0, 40, mw.shape) for key, mw in plan.decisions.items() if key[2] != "on"}
    plan = replace(plan, decisions=plan.decisions | shaken)
    together = evaluate(case, plan)
    monkeypatch.setattr(fleet, "MOST_CELLS", 1)
    alone = evaluate(case, plan)
    assert violations(together) == pytest.approx(violations(alone))
    assert len(violations(alone)) > 5
    assert together.cost.by_kind == pytest.approx(alone.cost.by_kind)
    assert together.audit.checks == alone.audit.checks


@pytest.mark.parametrize(
    ("name", "unit", "quantity"), [("committed", "big", "on"), ("reserves", "a", "reserve_mw")]
)
def test_a_missing_status_or_reserve(name, unit, quantity):
    case, plan = WORKED[name].build()
    del plan.decisions[Key("thermal_units", unit, quantity)]
    assert list(violations(evaluate(case, plan))) == [
        (f"thermal_units.{unit}", f"{quantity} given", None, None)
    ]


@pytest.mark.parametrize(("unit", "quantity"), [("a", "on"), ("d", "reserve_mw"), ("ghost", "output_mw")])
def test_a_decision_that_the_system_does_not_have(unit, quantity):
    case, plan = WORKED["reserves"].build()
    plan.decisions[Key("thermal_units", unit, quantity)] = np.zeros((1, 4))
    assert list(violations(evaluate(case, plan))) == [(f"thermal_units.{unit}", f"no {quantity}", None, None)]


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e300])
def test_a_status_that_is_not_finite(value):
    findings = evaluate(*WORKED["committed"].build({"thermal_units.big.on": [0, 1, value, 0, 1]}))
    assert violations(findings) == {("thermal_units.big", "finite on", 2, None): 1}
