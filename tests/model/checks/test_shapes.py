import math
from typing import Annotated

import pytest

from app.model.base import Input, Varies
from app.model.checks import parse_case, parse_scenario_set, parse_system
from app.model.checks.report import Report, Spot
from app.model.checks.uses import find_uses
from tests.support.faulty_cases import GONE, UNCERTAINTIES, assert_only_fault, changed, faults, sound_case


@pytest.mark.parametrize("kind", UNCERTAINTIES)
def test_a_sound_case_is_kept_as_given(kind):
    document = sound_case(kind)
    case = parse_case(document)
    assert document == sound_case(kind) == case.document()
    assert parse_system(document["system"]) == case.system
    assert parse_scenario_set(document["scenario_set"]) == case.scenario_set


@pytest.mark.parametrize(
    ("field", "value", "words"),
    [
        ("format_version", GONE, "write format_version: 1"),
        ("format_version", True, "must be 1"),
        ("format_version", "1", "must be 1, but is '1'"),
        ("system", 5, "must be a set of fields, but is 5"),
        ("scenario_set", GONE, "is missing"),
        ("system.zones", [], "each under its name, but is a list"),
        ("system.zones.north", None, "write {}"),
        ("system.reservoirs", [{"inflow_m3s": "inflow"}], "but is a list"),
        ("system.reservoirs.lower.max_hm3", GONE, "is missing"),
        ("system.reservoirs.lower.max_hm3", math.nan, "must be finite"),
        pytest.param("system.reservoirs.lower.max_hm3", 10**5000, "over 300 digits", id="huge"),
        ("system.reservoirs.upper.inflow_m3s", ["inflow"], "a number or the name of a series"),
        ("system.reservoirs.upper.final_target.exact", "yes", "true or false"),
        ("system.thermal_units.coal.max_mw", -1, "must be at least 0, but is -1"),
        ("system.thermal_units.coal.max_mw", True, "but is true"),
        ("system.thermal_units.coal.zone", 1, "put it in quotes"),
        ("system.thermal_units.coal.cost_curve", [], "2 or more entries"),
        ("system.thermal_units.peaker.heat_rate_gj_per_mwh", "9,5", "without quotes or separators"),
        ("system.hydro_plants.top.mw_per_m3s", 0, "must be above 0"),
        ("system.waterways.reach", 3, "set of fields"),
        ("scenario_set.series", 3, "set of entries"),
        ("scenario_set.series.wind", "high", "must be a number"),
        ("scenario_set.uncertainty.kind", "independant", "did you mean 'independent'?"),
        ("scenario_set.uncertainty.kind", GONE, "'recipe' or 'demand_set', but is missing"),
        ("scenario_set.horizon.start", "2030-01-01T00:00:00", "offset from UTC"),
        ("scenario_set.horizon.start", 2030, "date and time"),
        ("scenario_set.horizon.start", "20300101", "date and time"),
    ],
)
def test_a_value_of_the_wrong_shape_is_one_fault(field, value, words):
    assert_only_fault(changed({field: value}), field, words)


@pytest.mark.parametrize(
    ("place", "right", "wrong"),
    [
        ("system", "reservoirs", "resevoirs"),
        ("system.reservoirs.lower", "max_hm3", "max"),
        ("system.reservoirs.upper", "inflow_m3s", "Inflow_M3S"),
        ("system.hydro_plants.top", "mw_per_m3s", "mw_per_m3"),
        ("system.thermal_units.peaker", "fuel", "fuels"),
        ("system.waterways.reach", "upstream", "up_stream"),
        ("system.hydro_plants.foot.spillway", "min_m3s", "min_m3"),
        ("scenario_set", "uncertainty", "uncertainity"),
        ("scenario_set", "initial_state", "initial"),
        ("scenario_set.horizon", "steps_per_stage", "steps_per_stages"),
    ],
)
def test_a_misspelt_field_is_one_fault_with_the_right_spelling(place, right, wrong):
    fields = document = sound_case()
    for part in place.split("."):
        fields = fields[part]
    fields[wrong] = fields.pop(right)
    assert_only_fault(document, f"{place}.{wrong}", f"did you mean '{right}'?")


def test_a_field_like_no_other_gets_the_list_of_fields():
    assert_only_fault(changed({"fuels.gas.colour": 1}), "system.fuels.gas.colour", "price_per_gj and co2")


def test_wrong_shapes_hide_no_contradiction_even_in_the_same_asset():
    document = changed(
        {
            "waterways.back": {"upstream": "lower", "downstream": "fork", "max_m3s": [], "owner": "us"},
            "series.demand": [1, math.inf, 3],
            "uncertainty.stages.1.outcomes.0.name": 7,
            "uncertainty.stages.1.outcomes.0.probability": 0.3,
            "uncertainty.stages.1.outcomes.0.series.wind": 2,
            "horizon.time_zone": "Mars",
            "initial_state.reservoirs.upper.storage_hm3": 101,
        }
    )
    assert {path for path, _ in faults(document)} == {
        "system.waterways.back.max_m3s",
        "system.waterways.back.owner",
        "system.waterways.back.downstream",
        "system.renewables.farm.availability",
        "scenario_set.series.demand",
        "scenario_set.series.demand[1]",
        "scenario_set.uncertainty.stages[1].outcomes",
        "scenario_set.uncertainty.stages[1].outcomes[0].name",
        "scenario_set.horizon.time_zone",
        "scenario_set.initial_state.reservoirs.upper.storage_hm3",
    }


def test_a_curve_of_one_unreadable_point():
    document = changed({"thermal_units.coal.cost_curve": [5]})
    assert_only_fault(document, "system.thermal_units.coal.cost_curve[0]", "must be a set of fields")


def test_a_count_with_a_decimal_point_is_shown_with_it():
    document = changed({"horizon.steps.0.count": 2.0})
    assert_only_fault(document, "scenario_set.horizon.steps[0].count", "but is 2.0")


def test_names_that_differ_only_in_the_encoding_of_an_accent_are_explained():
    document = changed({"zones.\u00e5s": {}, "pumps.lift.zone": "a\u030as"})
    assert_only_fault(document, "system.pumps.lift.zone", "accents are encoded differently")


def test_a_newer_format_is_not_judged_by_these_rules():
    assert_only_fault(changed({"format_version": 2, "system.contracts": {}}), "format_version", "a newer one")


@pytest.mark.parametrize("parse", [parse_case, parse_system, parse_scenario_set])
def test_a_document_must_have_fields(parse):
    assert faults([], parse) == [("", "must be a set of fields, but is a list")]


def test_a_system_alone_is_checked_without_its_series():
    system = changed({"zones.south.demand_mw": "later", "thermal_units.coal.zone": "nowhere"})["system"]
    assert [path for path, _ in faults(system, parse_system)] == ["thermal_units.coal.zone"]


def test_a_scenario_set_alone_is_checked_without_its_assets():
    scenario_set = changed({"series.wind": [7], "initial_state.reservoirs": {}})["scenario_set"]
    assert faults(scenario_set, parse_scenario_set) == [
        ("series.wind", "has 1 entry, but the horizon has 4 steps")
    ]


@pytest.mark.parametrize(
    ("name", "spelled"), [("a\x00", r"a\x00"), ("\ud800", r"\ud800"), ("\x1b[2J", r"\x1b[2J")]
)
def test_names_that_cannot_be_stored_are_refused_and_spelled_out(name, spelled):
    found = faults({"zones": {name: {}, "north": {"demand_mw": name}}}, parse_system)
    assert [path for path, _ in found] == [f"zones.{spelled}", "zones.north.demand_mw"]
    assert all(spelled in message for _, message in found)


def test_the_list_of_faults_is_bounded():
    found = faults({"zones": {f"zone {number}": 0 for number in range(1500)}}, parse_system)
    assert len(found) == 1001
    assert found[-1] == ("", "and 500 more, not listed")


def test_a_new_field_that_varies_is_found_by_its_mark():
    class Contract(Input):
        take: Annotated[float | str, Varies(low=2)] | None = None

    class Book(Input):
        contracts: dict[str, list[Contract]]

    (use,) = find_uses(Spot(Report()), Book(contracts={"gas": [{"take": 3}, {}, {"take": "nominations"}]}))
    assert (use.at.path, use.series, use.varies.low) == (("contracts", "gas", 2, "take"), "nominations", 2)
