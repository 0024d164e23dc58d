import itertools
import random

import pytest

from app.model.checks import parse_case, parse_system
from app.model.faults import InvalidInputError
from app.model.graph import ScenarioGraph
from app.planning.size import Size
from tests.support.faulty_cases import GONE, assert_only_fault, edited, faults
from tests.support.random_units import STRUCTURES, random_unit_case

UNIT, STATE = "system.thermal_units.coal", "scenario_set.initial_state.thermal_units"
RULES, HISTORY = f"{UNIT}.commitment", f"{STATE}.coal"
RESERVE, CONTRACT = "system.reserves.spinning", "system.delivery_contracts.deal"
SERIES, UNCERTAINTY = "scenario_set.series", "scenario_set.uncertainty"
OFF = {HISTORY: {"on": False, "hours": 1}}


def curve(*points):
    return [{"output_mw": mw, "cost_per_hour": cost} for mw, cost in points]


def two_stage(*values):
    return {"kind": "two_stage", "paths": [{"series": {"x": each}} for each in values]}


def case(changes):
    document = {
        "format_version": 1,
        "system": {
            "zones": {"north": {"demand_mw": 50}, "south": {}},
            "thermal_units": {
                "coal": {"zone": "north", "min_mw": 40, "max_mw": 100, "commitment": {}},
                "gas": {"zone": "south", "max_mw": 20},
            },
            "reserves": {"spinning": {"required_mw": 10}},
            "delivery_contracts": {
                "deal": {"zone": "north", "max_mw": 20, "cost_curve": curve((0, 0), (10, 500), (20, 600))}
            },
        },
        "scenario_set": {
            "horizon": {"start": "2030-01-01T00:00:00Z", "steps": [{"count": 4, "hours": 1}]},
            "initial_state": {"thermal_units": {"coal": {"on": True, "hours": 1, "output_mw": 70}}},
            "series": {"early": [0, 1, 0, 0], "late": [0, 0, 0, 1], "ends": [1, 0, 0, 1]},
        },
    }
    return edited(document, changes)


@pytest.mark.parametrize(
    ("path", "value", "others", "words"),
    [
        (RULES, {}, {"scenario_set.horizon.steps": [{"count": 4, "block_hours": [1, 2]}]}, "step 0 has 2"),
        (f"{UNIT}.min_mw", 101, {}, "above max_mw (100)"),
        (f"{UNIT}.quadratic_costs", [{}], {f"{UNIT}.cost_curve": curve((0, 0), (100, 1))}, "cost_curve"),
        (f"{RULES}.must_run", 2, {}, "must be true, false"),
        (f"{RULES}.must_run", "x", {f"{SERIES}.x": [0, 1, 0.5, 0]}, "is 0.5 in step 2"),
        (f"{RULES}.must_run", True, {f"{RULES}.must_off": "late"}, "with must_off in step 3"),
        (f"{RULES}.must_run", 1, {f"{RULES}.must_off": True}, "with must_off"),
        (f"{RULES}.must_run", "late", {f"{UNIT}.availability": 0.3}, "(30) is below min_mw (40) in step 3"),
        (
            f"{RULES}.must_run",
            True,
            {f"{UNIT}.availability": "x", UNCERTAINTY: two_stage(1, [1, 1, 0, 1])},
            "in step 2, path 1",
        ),
        (f"{RULES}.min_up_hours", 2.5, {f"{RULES}.must_off": "early"}, "must_off has the unit off in step 1"),
        (f"{RULES}.min_up_hours", 2.5, {f"{UNIT}.availability": "ends"}, "availability has the unit off"),
        (f"{RULES}.min_down_hours", 3, OFF | {f"{RULES}.must_run": "early"}, "has the unit on in step 1"),
        (
            f"{RULES}.min_down_hours",
            3,
            {f"{RULES}.must_run": "ends", f"{RULES}.must_off": "early"},
            "off only from step 1",
        ),
        (f"{RULES}.startup_mw", 39, OFF | {f"{RULES}.must_run": "late"}, "cannot start"),
        (f"{RULES}.shutdown_mw", 69, {f"{RULES}.must_off": True}, "least output (70)"),
        (f"{RULES}.shutdown_mw", 39, {f"{RULES}.must_off": "late"}, "least output (40)"),
        (f"{RULES}.ramp_down_mw_per_hour", 14, {f"{RULES}.must_off": "early"}, "too slow"),
        (HISTORY, GONE, {}, "is missing"),
        (f"{STATE}.gas", {"on": True, "hours": 1}, {}, "has no commitment"),
        (f"{STATE}.cool", {"on": False, "hours": 1}, {HISTORY: GONE}, "did you mean 'coal'?"),
        (f"{HISTORY}.output_mw", 70, {f"{HISTORY}.on": False}, "must be 0"),
        (f"{HISTORY}.output_mw", 101, {}, "above max_mw (100)"),
        (f"{HISTORY}.output_mw", GONE, {}, "is left out, which means 0, below min_mw (40)"),
        (f"{CONTRACT}.min_mw", 21, {}, "above max_mw (20)"),
        (f"{CONTRACT}.zone", "east", {}, "no zone called"),
        (f"{RESERVE}.required_mw", 121, {}, "above the capacity of its thermal units (120)"),
        (f"{RESERVE}.required_mw", 21, {f"{RESERVE}.zones": ["south"]}, "(20)"),
        (f"{RESERVE}.required_mw", "x", {UNCERTAINTY: two_stage(130, 125)}, "(125)"),
        (
            "scenario_set.horizon.steps_per_stage",
            [4],
            {UNCERTAINTY: {"kind": "two_stage", "paths": [{}]}},
            "whole",
        ),
        (
            "scenario_set.risk",
            {"cvar_weight": 1, "tail_probability": 1},
            {UNCERTAINTY: {"kind": "two_stage", "paths": [{}]}},
            "expected cost",
        ),
    ],
)
def test_a_fault_is_named_at_its_field(path, value, others, words):
    assert_only_fault(case({path: value} | others), path, words)


def categories(*pairs):
    return {f"{RULES}.start_categories": [{"hours_off": hours, "cost": cost} for hours, cost in pairs]}


@pytest.mark.parametrize(
    ("changes", "path", "words"),
    [
        (categories((2, 1), (2, 5)), f"{RULES}.start_categories[1].hours_off", "must be above"),
        (categories((1, 5), (2, 4)), f"{RULES}.start_categories[1].cost", "must be at least"),
        (
            {f"{UNIT}.cost_curve": curve((41, 0), (100, 1)), f"{UNIT}.availability": 0.5},
            f"{UNIT}.cost_curve[0].output_mw",
            "above min_mw (40)",
        ),
        ({f"{CONTRACT}.max_mw": 21}, f"{CONTRACT}.cost_curve[2].output_mw", "must span"),
        (
            {f"{CONTRACT}.cost_curve": curve((1, 0), (20, 1))},
            f"{CONTRACT}.cost_curve[0].output_mw",
            "must span",
        ),
        (
            {f"{CONTRACT}.cost_curve": curve((20, 0), (0, 1))},
            f"{CONTRACT}.cost_curve[1].output_mw",
            "be above",
        ),
        (
            {f"{CONTRACT}.cost_curve": curve((0, 0), (1e-20, 1), (20, 1))},
            f"{CONTRACT}.cost_curve[1]",
            "steeper",
        ),
        ({f"{RESERVE}.zones": ["nort"]}, f"{RESERVE}.zones[0]", "did you mean 'north'?"),
        ({f"{RESERVE}.zones": ["north", "north"]}, f"{RESERVE}.zones[1]", "already counts"),
        (
            {"system.reserves.b": {"required_mw": 1, "zones": ["south"]}},
            "system.reserves.b.zones[0]",
            "'spinning'",
        ),
        ({"system.reserves.b": {"required_mw": 1}}, "system.reserves.b.zones", "which means all"),
        (
            {f"{UNIT}.cost_per_mwh": "x", UNCERTAINTY: two_stage(1, [1, 2])},
            f"{UNCERTAINTY}.paths[1].series.x",
            "the horizon has 4 steps",
        ),
        (
            {UNCERTAINTY: {"kind": "two_stage", "paths": [{"probability": 0.5}, {"probability": 0.4}]}},
            f"{UNCERTAINTY}.paths",
            "add up to 0.9",
        ),
    ],
)
def test_a_fault_in_a_list_is_named_at_its_entry(changes, path, words):
    assert_only_fault(case(changes), path, words)


@pytest.mark.parametrize(
    "path",
    [f"{UNIT}.min_mw", *(f"{RULES}.{key}" for key in ("startup_mw", "shutdown_mw", "must_run", "must_off"))]
    + [f"{RULES}.ramp_{way}_mw_per_hour" for way in ("up", "down")],
)
def test_what_binds_steps_together_may_not_be_uncertain(path):
    assert_only_fault(case({path: "x", UNCERTAINTY: two_stage(0, 1)}), path, "may not be uncertain")


@pytest.mark.parametrize(
    "changes",
    [
        {f"{RULES}.late_start": True},
        {f"{UNIT}.availability": 0.1},
        {f"{RULES}.must_off": "early", f"{RULES}.min_up_hours": 2, f"{RULES}.ramp_down_mw_per_hour": 15},
        {f"{RULES}.must_run": 1, f"{RULES}.min_up_hours": 500, f"{RULES}.startup_mw": 0},
        {f"{RESERVE}.required_mw": 500, f"{RESERVE}.shortfall_cost_per_mwh": 1},
        {f"{RESERVE}.required_mw": "x", UNCERTAINTY: two_stage(0, 130)},
        {f"{UNIT}.min_mw": 0, f"{HISTORY}.output_mw": GONE},
        {"system.zones.north.demand_mw": 1e6},
    ],
)
def test_these_are_sound(changes):
    checked = parse_case(case(changes))
    assert parse_case(checked.document()) == checked


def test_a_system_alone_gets_the_checks_that_need_no_horizon():
    system = case(categories((2, 1), (1, 5)) | {f"{RESERVE}.required_mw": 121})["system"]
    assert [path for path, _ in faults(system, parse_system)] == [
        "thermal_units.coal.commitment.start_categories[1].hours_off",
        "reserves.spinning.required_mw",
    ]


def obeys(on, rules, history, series):
    """Walks a unit with a minimum of 40 MW through hourly steps, at the least output it can have."""
    was_on, held, output = history["on"], history["hours"], history.get("output_mw", 0)
    for step, is_on in enumerate(on):
        above = max(0, output - 40 - rules["ramp_down_mw_per_hour"])
        if series["off" if is_on else "run"][step]:
            return False
        if is_on and not was_on and (held < rules["min_down_hours"] or series["up"][step] < 40):
            return False
        if was_on and not is_on and (held < rules["min_up_hours"] or above or output > series["down"][step]):
            return False
        was_on, held, output = is_on, held + 1 if is_on == was_on else 1, (40 + above) * is_on
    return True


def test_no_unit_that_has_a_schedule_is_refused_and_nearly_all_others_are():
    rng, verdicts = random.Random(0), []
    for _ in range(600):
        duties = rng.choices(["run", "off", None], [1, 1, 3], k=4)
        series = {key: [int(duty == key) for duty in duties] for key in ("run", "off")}
        series |= {key: rng.choices([30, 40, 55, 100], k=4) for key in ("up", "down")}
        rules = {"must_run": "run", "must_off": "off", "startup_mw": "up", "shutdown_mw": "down"}
        rules |= {"min_up_hours": rng.randrange(4), "min_down_hours": rng.randrange(4)}
        rules["ramp_down_mw_per_hour"] = rng.choice([10, 15, 100])
        history = rng.choice([{"on": False}, {"on": True, "output_mw": 70}]) | {"hours": rng.randrange(3)}
        feasible = any(obeys(on, rules, history, series) for on in itertools.product([False, True], repeat=4))
        try:
            accepted = bool(parse_case(case({RULES: rules, HISTORY: history, SERIES: series})))
        except InvalidInputError:
            accepted = False
        verdicts.append((feasible, accepted))
    assert (True, False) not in verdicts
    assert verdicts.count((False, False)) > 10 * verdicts.count((False, True))
    assert 100 < verdicts.count((True, True)) < 500


@pytest.mark.parametrize("structure", STRUCTURES)
def test_every_random_case_is_sound(structure):
    for seed in range(60):
        steps = 1 + seed % 6
        checked = parse_case(random_unit_case(seed, structure, 1 + seed % 4, steps, extras=seed % 3 > 0))
        assert ScenarioGraph.of(checked.scenario_set).timeline.steps == steps
        assert (Size.of(checked).scenarios == 1) == (structure == "deterministic")
