import pytest

from app.model.checks import parse_case, parse_scenario_set
from tests.support.faulty_cases import GONE, assert_only_fault, changed, faults

START = "2030-01-01T00:00:00Z"
UPPER = "initial_state.reservoirs.upper"
REACH = "initial_state.waterways.reach"
DRY = "uncertainty.stages.1.outcomes.0"


@pytest.mark.parametrize(
    ("field", "value", "path", "words"),
    [
        ("horizon.time_zone", "europe/olso", "", "did you mean 'Europe/Oslo'?"),
        ("horizon.time_zone", "Europe", "", "no time zone"),
        ("horizon.start", "0001-01-01T00:00:00+14:00", "", "must be between"),
        ("horizon.start", "9999-12-29T00:00:00Z", "horizon.steps", "9999"),
        ("horizon.steps.0.hours", 1e15, "horizon.steps", "9999"),
        ("horizon.steps.2.hours", 1e-9, "horizon.steps[2]", "step 3, or a block of it, lasts less"),
        ("horizon.steps.0.hours", GONE, "horizon.steps[0]", "needs one of"),
        ("horizon.steps.1.hours", 24, "horizon.steps[1]", "has hours and calendar"),
        ("horizon.steps.2.block_shares", [0.5, 0.6], "horizon.steps[2].block_shares", "add up to 1.1"),
        (
            "horizon.steps.2",
            {"block_hours": [1, 2], "block_shares": [1]},
            "horizon.steps[2].block_shares",
            "goes",
        ),
        ("horizon.steps_per_stage", [1, 1, 1], "", "adds up to 3 steps, but the horizon has 4"),
        ("horizon.steps_per_stage", [], "", "adds up to 0 steps"),
        ("series.demand", [1, 2, 3], "", "has 3 entries, but the horizon has 4 steps"),
        ("series.demand.3", [1, 2, 3], "series.demand[3]", "has 3 values, but its step has 2 blocks"),
        ("series.demand", [None] * 4, "series.demand[0]", "but is empty (the first of 4 like this)"),
        (
            f"{DRY}.series.inflow",
            [1],
            "uncertainty.stages[1].outcomes[0].series.inflow",
            "stage 1 has 2 steps",
        ),
        (f"{DRY}.series", {}, "uncertainty.stages[1].outcomes[0].series", "no value for 'inflow'"),
        (f"{DRY}.series.wnid", 1, "uncertainty.stages[1].outcomes[0].series.wnid", "did you mean 'wind'?"),
        (f"{DRY}.probability", 0.400002, "uncertainty.stages[1].outcomes", "add up to 1.000002"),
        (f"{DRY}.probability", GONE, "uncertainty.stages[1].outcomes", "for all or for none"),
        (f"{DRY}.probability", "x", "uncertainty.stages[1].outcomes[0].probability", "must be a number"),
        (f"{DRY}.name", "wet", "uncertainty.stages[1].outcomes[1].name", "already the name of outcomes[0]"),
        ("uncertainty.stages.0", GONE, "uncertainty.stages", "has 2 stages, but the horizon has 3"),
        (UPPER, GONE, "", "needs its storage_hm3"),
        ("initial_state.storage_units.battery", GONE, "", "needs its storage_mwh"),
        ("initial_state.storage_units.upper", {"storage_mwh": 1}, "", "no storage unit called 'upper'"),
        (f"{UPPER}.storage_hm3", 101, "", "is 101, above the highest max_hm3 (100)"),
        (f"{UPPER}.storage_hm3", 4, "", "is 4, below min_hm3 (5)"),
        ("reservoir_groups.all.max_mwh", 1400, "initial_state", "the group 'all' starts with 1500"),
        (REACH, GONE, "", "since it has a travel time"),
        (f"{REACH}.in_transit", [{"hours": 4, "flow_m3s": 1}] * 2, "", "lasts 8 hours"),
        ("waterways.reach.travel_hours", 0, f"{REACH}.in_transit", "travel_hours (0)"),
    ],
)
def test_one_mistake_is_one_fault(field, value, path, words):
    assert_only_fault(changed({field: value}), f"scenario_set.{path or field}", words)


def test_a_misspelt_start_is_not_also_missing():
    document = changed({UPPER: GONE, "initial_state.reservoirs.uper": {"storage_hm3": 50}})
    assert_only_fault(document, "scenario_set.initial_state.reservoirs.uper", "did you mean 'upper'?")


@pytest.mark.parametrize(
    ("kind", "field", "value", "path", "words"),
    [
        ("fan", "paths.0.series.inflow", [1], "paths[0].series.inflow", "the horizon has 4 steps"),
        ("fan", "paths.0.probability", 0.4, "paths", "add up to 0.9"),
        ("fan", "paths.1.name", "dry", "paths[1].name", "already"),
        ("tree", "nodes.1.parent", "noww", "nodes[1].parent", "did you mean 'now'?"),
        ("tree", "nodes.4.name", "dry", "nodes[4].name", "already"),
        ("tree", "nodes.1.parent", "drought", "nodes[1].parent", "'dry' -> 'drought' -> 'dry'"),
        ("tree", "nodes.4.parent", "flood", "nodes[4].parent", "'flood' -> 'flood'"),
        ("tree", "nodes.4", GONE, "nodes[2]", "too short: it ends here after 2 nodes"),
        (
            "tree",
            "nodes.5",
            {"name": "x", "parent": "flood", "series": {"inflow": 1}},
            "nodes[5]",
            "too long",
        ),
        ("tree", "nodes.2.probability", 0.5, "nodes[0]", "children of 'now' must add up to 1"),
        ("tree", "nodes.0.probability", 0.5, "nodes", "no parent must add up to 1"),
        ("tree", "nodes.3.series.inflow", [1, 2], "nodes[3].series.inflow", "stage 2 has 1 step"),
        ("tree", "nodes.1", 5, "nodes[1]", "set of fields"),
        ("tree", "nodes.0.name", GONE, "nodes[0].name", "is missing"),
        ("markov", "stages.0.transition", [[1], [1]], "stages[0].transition", "has 2 rows, but needs 1"),
        ("markov", "stages.2.transition", [[0.5, 0.5]], "stages[2].transition", "has 1 row, but needs 2"),
        ("markov", "stages.2.transition.1", [1], "stages[2].transition[1]", "has 1 entry, but needs 2"),
        ("markov", "stages.2.transition.1", [0, 0], "stages[2].transition[1]", "add up to 0"),
        ("markov", "stages.2.states.1.name", "dry", "stages[2].states[1].name", "already"),
        ("markov", "stages.1.states", 5, "stages[1].states", "must be a list"),
    ],
)
def test_each_kind_of_uncertainty_has_its_own_rules(kind, field, value, path, words):
    assert_only_fault(
        changed({f"uncertainty.{field}": value}, kind), f"scenario_set.uncertainty.{path}", words
    )


@pytest.mark.parametrize(
    ("kind", "outcome", "values", "where"),
    [
        ("independent", "stages.1.outcomes.1", [0, 2], "step 2, outcome 'wet'"),
        ("independent", "stages.2.outcomes.0", [[0, 2]], "step 3, block 1, outcome 'dry'"),
        ("independent", "stages.0.outcomes.0", 2, "step 0"),
        ("fan", "paths.1", [0, 2, 3, 4], "step 1, path 'wet' (the first of 3 steps and outcomes)"),
        ("tree", "nodes.4", 2, "step 3, node 'flood'"),
        ("markov", "stages.2.states.0.outcomes.1", 2, "step 3, state 'dry', outcome 'high'"),
    ],
)
def test_a_value_out_of_range_names_its_step_and_outcome(kind, outcome, values, where):
    message = f"must be between 0 and 1, but the series 'wind' is 2 in {where}"
    document = changed({f"uncertainty.{outcome}.series.wind": values}, kind)
    assert faults(document) == [("system.renewables.farm.availability", message)]


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"reservoirs.upper.inflow_m3s": "inflows"}, "reservoirs.upper.inflow_m3s", "did you mean 'inflow'?"),
        ({"zones.south.demand_mw": "20"}, "zones.south.demand_mw", "without quotes"),
        ({"series.ceiling.3": [80, 70]}, "reservoirs.upper.max_hm3", "differs between blocks in step 3"),
        ({"series.cap": -1, "renewables.farm.max_mw": "cap"}, "renewables.farm.max_mw", "must be at least 0"),
        (
            {"thermal_units.peaker.min_mw": "inflow", "thermal_units.peaker.max_mw": 25},
            "thermal_units.peaker.min_mw",
            "(30) is above max_mw (25) in step 3, outcome 'wet'",
        ),
    ],
)
def test_a_series_must_suit_the_field_that_names_it(changes, field, words):
    assert_only_fault(changed(changes), f"system.{field}", words)


def test_thirds_to_six_places_add_up_to_one():
    document = changed(
        {f"uncertainty.stages.2.outcomes.{number}.probability": 0.333333 for number in range(3)}
    )
    assert parse_case(document).document() == document


def hourly(steps, **fields):
    return {"horizon": {"start": START, "steps": [{"count": steps, "hours": 1}]}, **fields}


def fan(paths):
    return {"kind": "fan", "paths": paths}


def test_a_fault_in_every_outcome_is_listed_once():
    stages = [{"outcomes": [{"series": {"inflow": [1, 2]}}] * 82}] * 120
    assert faults(hourly(120, uncertainty={"kind": "independent", "stages": stages}), parse_scenario_set) == [
        (
            "uncertainty.stages[0].outcomes[0].series.inflow",
            "has 2 entries, but stage 0 has 1 step (the first of 9,840 like this)",
        )
    ]


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (hourly(1_000_000), "1,000,000 steps"),
        ({"horizon": {"start": START, "steps": [{"count": 10_000, "block_hours": [1] * 101}]}}, "blocks"),
        (hourly(100_000, series={str(number): 0 for number in range(501)}), "50,100,000 values"),
        (hourly(30_000, uncertainty=fan([{}])), "30,000 stages"),
        (hourly(8760, uncertainty=fan([{}] * 200)), "paths x stages"),
    ],
)
def test_a_few_lines_cannot_ask_for_all_the_memory(document, words):
    ((_, message),) = faults(document, parse_scenario_set)
    assert "too large" in message
    assert words in message


@pytest.mark.parametrize(
    ("horizon", "words"),
    [
        ({"steps": [{"count": 100_000, "calendar": "month"}]}, "9999"),
        ({"steps": [{"count": 400, "hours": 8760}], "discount_rate_per_year": 10}, "to nothing"),
        # Samoa crossed the date line, and had no 30 December 2011.
        (
            {
                "start": "2011-12-28T00:00:00-10:00",
                "time_zone": "Pacific/Apia",
                "steps": [{"count": 4, "calendar": "day"}],
            },
            "less than a second",
        ),
    ],
)
def test_a_horizon_must_fit_the_calendar(horizon, words):
    ((_, message),) = faults({"horizon": {"start": START, **horizon}}, parse_scenario_set)
    assert words in message
