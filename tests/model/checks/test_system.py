import re

import pytest

from app.model.checks import parse_case
from tests.support.faulty_cases import GONE, assert_only_fault, changed, faults


def spelled(field):
    return "system." + re.sub(r"\.(\d+)", r"[\1]", field)


@pytest.mark.parametrize(
    ("field", "value", "words"),
    [
        ("thermal_units.coal.zone", "South", "did you mean 'south'?"),
        ("lines.link.to_zone", "x", "the choices are 'north', 'south'"),
        ("lines.link.to_zone", "north", "must differ from from_zone"),
        ("pumps.lift.zone", "east", "no zone called 'east'"),
        ("thermal_units.peaker.fuel", "gass", "did you mean 'gas'?"),
        ("thermal_units.peaker.fuel", GONE, "needs a fuel"),
        ("thermal_units.peaker.heat_rate_gj_per_mwh", GONE, "needs a heat rate"),
        ("thermal_units.peaker.min_mw", 61, "min_mw (61) is above max_mw (60)"),
        ("renewables.farm.min_mw", 31, "above max_mw (30)"),
        ("energy_reservoirs.fell.min_output_mw", 11, "above max_output_mw (10)"),
        ("thermal_units.coal.cost_curve.1.output_mw", 10, "must be above the one before (10)"),
        ("thermal_units.coal.cost_curve.0.output_mw", 11, "(11) is above min_mw (10); the curve must span"),
        ("thermal_units.coal.cost_curve.2.output_mw", 39, "(39) is below max_mw (40)"),
        ("lines.link.losses.1.fraction", 0.005, "losses must not fall"),
        ("lines.link.losses.1.up_to_mw", 10, "must be above the one before"),
        ("lines.link.losses.0.up_to_mw", GONE, "only the last tranche has no end"),
        ("lines.link.losses.2.up_to_mw", 50, "must be left out"),
        ("zones.north.shortage_tiers.1.cost_per_mwh", 499, "cheapest tier comes first"),
        ("markets.abroad.buy.1.price_per_mwh", "demand", "(50) is below buy[0].price_per_mwh (70) in step 0"),
        ("markets.abroad.sell.1.price_per_mwh", 31, "best paid"),
        ("markets.abroad.sell.0.price_per_mwh", 71, "no selling price may exceed"),
        ("waterways.reach.upstream", "frok", "did you mean 'fork'?"),
        ("waterways.reach.downstream", "fork", "must differ from upstream"),
        ("hydro_plants.foot.downstream", "lower", "must differ from upstream"),
        ("pumps.lift.outlet", "fork", "must differ from intake"),
        ("pumps.lift.outlet", "fell", "no reservoir or junction called 'fell'"),
        ("pumps.lift.mw_per_m3s", 1.9, "the plant 'top' yields 2"),
        ("junctions.upper", {}, "also used in reservoirs"),
        ("junctions.pool", {"inflow_m3s": 1}, "no way out"),
        ("junctions.pool", {"inflow_m3s": "inflow"}, "no way out"),
        ("reservoir_groups.fell", {"energy_reservoirs": ["fell"]}, "also used in energy_reservoirs"),
        ("reservoir_groups.all", {}, "has no members"),
        ("reservoir_groups.all.mwh_per_hm3.uper", 1, "did you mean 'upper'?"),
        ("reservoir_groups.all.energy_reservoirs.1", "fell", "a member already"),
        ("reservoir_groups.all.energy_reservoirs.1", "upper", "no energy reservoir called"),
        ("waterways.reach.min_m3s", 401, "above max_m3s (400)"),
        ("waterways.reach.below_min_cost_per_hm3", 1, "there is no min_m3s"),
        ("hydro_plants.foot.spillway.above_max_cost_per_hm3", 0, "there is no max_m3s"),
        ("hydro_plants.top.min_mw", 61, "min_mw (61) is above max_m3s x mw_per_m3s (60)"),
        ("hydro_plants.top.min_m3s", 31, "above max_m3s (30)"),
        ("hydro_plants.foot.min_m3s", 31, "the last flow of the curve (30)"),
        ("hydro_plants.foot.min_mw", 21, "within the flow limit (20)"),
        ("hydro_plants.foot.curve.1.flow_m3s", 5, "must be above the one before"),
        ("hydro_plants.foot.availability", 0.9, "the plant has neither"),
        ("hydro_plants.foot.availability", "wind", "the plant has neither"),
        ("reservoirs.upper.min_hm3", 85, "min_hm3 (85) is above max_hm3 (80) in step 3"),
        ("reservoirs.upper.min_zones.0.level_hm3", 95, "(90) in step 2 (the first of 2 steps)"),
        ("reservoirs.upper.final_target.level_hm3", 95, "(95) is above max_hm3 (80) in step 3, so"),
        ("reservoirs.lower.final_value.tranches.1.value_per_hm3", 901, "must be concave"),
        ("reservoirs.lower.final_value.tranches.1.up_to_hm3", 30, "must be left out"),
    ],
)
def test_a_wrong_field_is_one_fault(field, value, words):
    roomy = {"initial_state.reservoirs.upper.storage_hm3": 90}
    assert_only_fault(changed({field: value, **roomy}), spelled(field), words)


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"hydro_plants.top.mw_per_m3s": GONE}, "hydro_plants.top", "needs one of mw_per_m3s, curve or"),
        ({"hydro_plants.foot.mw_per_m3s": 1}, "hydro_plants.foot", "but has mw_per_m3s and curve"),
        (
            {"thermal_units.coal.cost_curve.1.cost_per_hour": 600},
            "thermal_units.coal.cost_curve.1",
            "convex, but its slope falls from 40 to 20",
        ),
        (
            {"hydro_plants.foot.curve.1.output_mw": 50},
            "hydro_plants.foot.curve.0",
            "concave, but its slope rises from 1 to 2",
        ),
        ({"hydro_plants.foot.curve.0.flow_m3s": 1e-320}, "hydro_plants.foot.curve.0", "steeper"),
        (
            {"thermal_units.coal.availability": 0.5},
            "thermal_units.coal.cost_curve.0.output_mw",
            "min_mw x availability (5)",
        ),
        (
            {"hydro_plants.top.min_m3s": 20, "hydro_plants.top.max_mw": 39},
            "hydro_plants.top.min_m3s",
            "min_m3s x mw_per_m3s (40) is above max_mw (39)",
        ),
        (
            {"hydro_plants.foot.min_mw": 16, "hydro_plants.foot.max_m3s": 20},
            "hydro_plants.foot.min_mw",
            "(15)",
        ),
        ({"hydro_plants.foot.spillway.max_m3s": 0}, "hydro_plants.foot.spillway.min_m3s", "above max_m3s"),
        (
            {
                "hydro_plants.side.downstream": GONE,
                "hydro_plants.side.hyperplanes.0.mw_per_downstream_hm3": -1,
            },
            "hydro_plants.side.hyperplanes.0.mw_per_downstream_hm3",
            "leaves the system",
        ),
        (
            {"hydro_plants.side.upstream": "fork", "hydro_plants.side.hyperplanes.0.mw_per_upstream_hm3": 0},
            "hydro_plants.side.head_flow_limit.m3s_per_upstream_hm3",
            "'fork' is a junction",
        ),
        ({"junctions.pool": {}, "hydro_plants.foot.downstream": "pool"}, "junctions.pool", "no way out"),
        ({"junctions.pool": {"inflow_m3s": -1}}, "junctions.pool.inflow_m3s", "nothing brings water"),
        (
            {"reservoirs.upper.final_target": {"level_hm3": 4, "exact": True}},
            "reservoirs.upper.final_target.level_hm3",
            "below min_hm3 (5)",
        ),
        (
            {"reservoir_groups.all.final_target": {"level_mwh": 4001}},
            "reservoir_groups.all.final_target.level_mwh",
            "what the members can hold (4000)",
        ),
    ],
)
def test_fields_that_contradict_each_other_are_one_fault(changes, field, words):
    assert_only_fault(changed(changes), spelled(field), words)


def test_each_loop_is_named():
    back = {"upstream": "lower", "downstream": "fork"}
    ring = {
        "waterways.out": {"upstream": "a", "downstream": "b"},
        "waterways.in": {"upstream": "b", "downstream": "a"},
    }
    found = faults(changed({"waterways.back": back, "junctions.a": {}, "junctions.b": {}, **ring}))
    named = [set(re.findall(r"waterways\.(\w+)", message)) for _, message in found]
    assert sorted(map(sorted, named)) == [["back", "reach"], ["in", "out"]]


@pytest.mark.parametrize(
    "changes",
    [
        {"pumps.lift.mw_per_m3s": 2},
        {"markets.abroad.sell.0.price_per_mwh": 70},
        {"junctions.idle": {}},
        {"junctions.farm": {"inflow_m3s": -1}, "hydro_plants.foot.downstream": "farm"},
        {"reservoirs.upper.final_target": {"level_hm3": 0}},
        {"reservoirs.upper.final_target": {"level_hm3": 500, "cost_per_hm3": 1}},
        {"series.ceiling": [30, 100, 100, 100]},
        {"series.ceiling": [[100], 100, 90, [80, 80]]},
        {"series.spare": -5},
        {"hydro_plants.top.mw_per_m3s": 0.1, "hydro_plants.top.min_m3s": 3, "hydro_plants.top.max_mw": 0.3},
        {
            "thermal_units.coal.cost_curve": [
                {"output_mw": x, "cost_per_hour": 1e6 + x / 3} for x in (0, 1e-3, 40)
            ]
        },
        {"hydro_plants.foot.curve.2": {"flow_m3s": 40, "output_mw": 19}},
    ],
)
def test_what_is_unusual_but_possible_is_accepted(changes):
    document = changed(changes)
    assert parse_case(document).document() == document
