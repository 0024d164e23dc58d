import json

import numpy as np
import pytest

from app.formats.case import read_case
from app.formats.pglib import import_pglib, is_pglib
from tests.support.faulty_cases import GONE, edited, faults, sound_case
from tests.support.pglib import small_file

BASE, PEAK = "thermal_generators.base", "thermal_generators.peak"


def changed(changes):
    return edited(small_file(), changes)


def with_curve(*points):
    return {f"{BASE}.piecewise_production": [{"mw": mw, "cost": cost} for mw, cost in points]}


def test_a_file_is_known_by_its_fields():
    assert is_pglib(small_file())
    assert is_pglib({"time_periods": "broken"})
    assert not any(
        map(is_pglib, [sound_case(), sound_case() | {"time_periods": 3}, [], "time_periods", None])
    )


def test_every_field_is_carried_over():
    document = import_pglib(small_file())[0].document()
    system, scenario_set = document["system"], document["scenario_set"]
    assert system["thermal_units"]["peak"] == {
        "zone": "system",
        "min_mw": 20,
        "max_mw": 20,
        "commitment": {
            "no_load_cost_per_hour": 900,
            "min_up_hours": 1,
            "min_down_hours": 2,
            "ramp_up_mw_per_hour": 51,
            "ramp_down_mw_per_hour": 52,
            "startup_mw": 20,
            "shutdown_mw": 20,
            "must_run": False,
            "start_categories": [{"hours_off": 2, "cost": 50}, {"hours_off": 3, "cost": 80}],
        },
    }
    base = system["thermal_units"]["base"]["commitment"]
    assert (base["must_run"], base["startup_mw"], base["shutdown_mw"]) == (True, 99, 100)
    assert scenario_set["initial_state"]["thermal_units"] == {
        "base": {"on": True, "hours": 5, "output_mw": 40},
        "peak": {"on": False, "hours": 2, "output_mw": 0},
    }
    assert system["zones"] == {"system": {"demand_mw": "demand"}}
    assert system["reserves"] == {"spinning": {"required_mw": "reserves"}}
    assert scenario_set["series"][system["renewables"]["wind"]["min_mw"]] == [0, 0, 1]


def test_no_name_clashes_with_a_series():
    names = ["demand", "base", "a", "a max_mw", "max_mw of renewable 5", "x" * 200, "x" * 199]
    limits = {name: [number + 1] * 3 for number, name in enumerate(names)}
    renewables = {
        name: {"power_output_minimum": [0.5] * 3, "power_output_maximum": most}
        for name, most in limits.items()
    }
    case, _ = import_pglib(changed({"renewable_generators": renewables}))
    series = case.scenario_set.series
    assert {name: series[each.max_mw] for name, each in case.system.renewables.items()} == limits
    assert series["demand"] == [70, 130, 80]


def test_rounding_and_repeats_leave_the_curve_and_are_noted():
    points = (40, 800), (40, 800), (60, 1200.001), (80, 1600), (100 - 1e-13, 2200)
    system = import_pglib(changed(with_curve(*points)))[0].system
    assert [point.output_mw for point in system.thermal_units["base"].cost_curve] == [40, 80, 100]
    assert "1 unit ('base')" in system.description
    assert "base" not in import_pglib(small_file())[0].system.description


@pytest.mark.parametrize(
    ("changes", "path", "words"),
    [
        ({"demand": [1, 2]}, "demand", "but time_periods is 3"),
        ({"reserves": GONE}, "reserves", "is missing"),
        ({"reserves.1": 121}, "reserves", "reserves (121) is above the capacity"),
        ({"storage": {}}, "storage", "unknown field"),
        ({f"{BASE}.fixed_cost": 1}, f"{BASE}.fixed_cost", "unknown field"),
        ({f"{BASE}.name": "other"}, f"{BASE}.name", "listed as 'base'"),
        ({f"{BASE}.must_run": 2}, f"{BASE}.must_run", "0 or 1"),
        ({f"{BASE}.ramp_up_limit": float("nan")}, f"{BASE}.ramp_up_limit", "finite"),
        ({f"{BASE}.time_down_t0": 1}, f"{BASE}.time_down_t0", "must be 0"),
        ({f"{BASE}.power_output_t0": 39}, f"{BASE}.power_output_t0", "below power_output_minimum (40)"),
        ({f"{PEAK}.power_output_t0": 20}, f"{PEAK}.power_output_t0", "must be 0"),
        ({f"{PEAK}.must_run": 1, f"{PEAK}.time_down_t0": 1}, f"{PEAK}.time_down_minimum", "on in step 0"),
        ({f"{PEAK}.time_down_minimum": 1}, f"{PEAK}.startup[0].lag", "no category prices that"),
        ({f"{PEAK}.startup.1.cost": 49}, f"{PEAK}.startup[1].cost", "must be at least"),
        ({f"{PEAK}.power_output_maximum": 21}, f"{PEAK}.piecewise_production", "prices only 20 MW"),
        (
            with_curve((40, 800), (40, 800), (60, 1201), (100, 2000)),
            f"{BASE}.piecewise_production[2]",
            "must be convex",
        ),
        (with_curve((40, 8), (40, 9), (100, 20)), f"{BASE}.piecewise_production[1].mw", "must be above"),
        (with_curve((40, 8), (99, 20)), f"{BASE}.piecewise_production[1].mw", "below power_output_maximum"),
        (
            {"renewable_generators.wind.power_output_minimum.2": 11},
            "renewable_generators.wind.power_output_minimum",
            "above power_output_maximum (10) in step 2",
        ),
    ],
)
def test_a_fault_has_the_files_own_path_and_words(changes, path, words):
    ((found, message),) = faults(changed(changes), import_pglib)
    assert found == path
    assert words in message


@pytest.mark.parametrize("name", ["rts_gmlc/2020-01-27", "ca/Scenario400_reserves_1", "ferc/2015-04-01_hw"])
def test_a_published_file_keeps_its_units_and_their_costs(reference_data, name):
    path = reference_data / "pglib-uc" / f"{name}.json"
    generators, units = (
        json.loads(path.read_text())["thermal_generators"],
        read_case(path).system.thermal_units,
    )
    assert list(units) == list(generators)
    for unit, generator in zip(units.values(), generators.values(), strict=True):
        mw, cost = np.array([(point["mw"], point["cost"]) for point in generator["piecewise_production"]]).T
        curve = np.array(
            [(point.output_mw, point.cost_per_hour) for point in unit.cost_curve or ()] or [(0, 0)]
        )
        ours = unit.commitment.no_load_cost_per_hour + np.interp(mw, *curve.T)
        assert ours == pytest.approx(cost, rel=1e-9)
