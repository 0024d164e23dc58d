from datetime import timedelta

import numpy as np
import pytest

from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from app.model.replan import Forecast, Rolling
from app.model.timeline import Timeline
from app.planning.plan import Key
from app.planning.replanning.course import Course
from app.planning.replanning.forecasts import Issued
from app.planning.replanning.horizon import start_for
from app.planning.replanning.refusals import rolling_faults
from app.planning.replanning.roll import roll
from app.planning.replanning.state import Past, Reading
from benchmarks import valley
from tests.support.replans import at, pond

HOURS = [{"count": 24, "hours": 1}]


def rolled(document, due, pushed=None, **rolling):
    """With the state measured at the very start."""
    case, rolling = parse_case(document), Rolling.model_validate({"roll_by": "day", **rolling})
    assert list(rolling_faults(case, rolling)) == []
    start = start_for(case.scenario_set.horizon, rolling, at(due))
    past = Past(readings={("energy_reservoirs", "lake"): Reading(start, start, {"storage_mwh": 1})})
    forecasts = {"inflow": Issued.of(Forecast.model_validate(pushed), "inflow", start)} if pushed else {}
    return roll(case, rolling, start, forecasts, past, start)[0].scenario_set


def in_oslo(document):
    document["scenario_set"]["horizon"]["time_zone"] = "Europe/Oslo"
    return document


@pytest.mark.parametrize(
    ("due", "start", "hours"),
    [
        ("2030-03-30T21:00Z", "2030-03-30T23:00Z", [0, 1, *range(3, 24)]),
        ("2030-10-26T21:00Z", "2030-10-26T22:00Z", [0, 1, 2, *range(2, 24)]),
        ("2020-01-01T00:00Z", "2029-12-31T23:00Z", list(range(24))),
    ],
)
def test_a_day_stays_a_whole_day_and_its_profile_follows_the_clock(due, start, hours):
    case = in_oslo(pond("2030-01-01T00:00:00+01:00", HOURS, series={"inflow": list(range(24))}))
    found = rolled(case, due, repeats="day")
    assert (found.horizon.start, found.series["inflow"]) == (at(start), hours)


def test_the_lead_picks_the_horizon():
    starts = [rolled(pond(), "2030-02-03T10:00Z", lead_hours=lead).horizon.start for lead in (-24, 0, 14, 15)]
    assert [start.day for start in starts] == [3, 4, 4, 5]


def test_stages_go_round_the_year():
    stages = [
        {"outcomes": [{"series": {"inflow": month}}, {"series": {"inflow": 99}}]} for month in range(12)
    ]
    case = pond(
        steps=[{"count": 12, "calendar": "month"}], uncertainty={"kind": "independent", "stages": stages}
    )
    found = rolled(case, "2037-10-20T00:00Z", roll_by="step", repeats="year")
    assert [stage.outcomes[0].series["inflow"] for stage in found.uncertainty.stages] == [10, 11, *range(10)]
    assert Timeline.of(found.horizon).step_hours[3] == 28 * 24


def test_a_forecast_is_averaged_by_time_and_blocks_need_like_steps():
    fresh = {"forecasts": {"inflow": {"max_age_hours": 1}}}
    pushed = {"start": "2030-01-01T18:00Z", "step_hours": 12, "series": {"inflow": [4, 8, 0, 0, 0, 0, 12]}}
    assert rolled(pond(), "2030-01-01T22:00Z", pushed, **fresh).series["inflow"] == [5, 0, 3]
    blocks = pond(steps=[{"block_hours": [8, 16]}])
    pushed = {"start": "2030-01-01T00:00Z", "calendar": "day", "series": {"inflow": [[1, 2], [3, 4], [5, 6]]}}
    assert rolled(blocks, "2030-01-01T22:00Z", pushed, **fresh).series["inflow"] == [[3, 4]]
    with pytest.raises(InvalidInputError, match=r"forecasts\.inflow: has values by block"):
        rolled(blocks, "2030-01-01T22:00Z", pushed | {"start": "2030-01-01T06:00Z"}, **fresh)


ONE = {"outcomes": [{"series": {"inflow": 1}}]}
PATHS = [{"series": {"inflow": [1, 2, 3]}}]


@pytest.mark.parametrize(
    ("scenario_set", "rolling", "path"),
    [
        ({"series": {"inflow": [1, 2, 3]}}, {}, "series.inflow"),
        ({"series": {"inflow": [1, 2, 3]}}, {"repeats": "week"}, "repeats"),
        ({}, {"forecasts": {"wind": {"max_age_hours": 1}}}, "forecasts.wind"),
        ({}, {"measurements": {"reservoirs": {"max_age_hours": 1}}}, "measurements.reservoirs"),
        ({"future_costs": [{"cuts": [{"constant": 1}]}]}, {}, "future_costs"),
        ({"uncertainty": {"kind": "two_stage", "paths": PATHS}}, {}, "uncertainty.paths"),
        ({"uncertainty": {"kind": "independent", "stages": [ONE] * 3}}, {}, "uncertainty.stages"),
        (
            {"uncertainty": {"kind": "markov", "stages": [{"transition": [[1]], "states": [ONE]}] * 3}},
            {},
            "uncertainty.kind",
        ),
        (
            {"uncertainty": {"kind": "recipe", "sources": [{"kind": "paths", "paths": PATHS}]}},
            {},
            "uncertainty.sources[0]",
        ),
    ],
)
def test_what_cannot_roll_is_named(scenario_set, rolling, path):
    faults = rolling_faults(parse_case(pond(**scenario_set)), Rolling(roll_by="day", **rolling))
    assert [fault.path.removeprefix("case.scenario_set.") for fault in faults] == [path]


START = at("2030-01-01T06:00+01:00")


def valley_after(hours, readings=()):
    """Gas starts in the hours 2 and 20, and steps up in hour 22. The river carries its hour's number."""
    case = parse_case(valley.replan(START)["case"])
    gas = np.array([0] * 2 + [40] * 6 + [0] * 12 + [40] * 2 + [80] * 26, float)
    means = {
        Key(kind, name, f"storage_{each.unit}"): np.zeros(48) for kind, name, each in case.system.stores()
    }
    means |= {Key("waterways", name, "flow_m3s"): np.arange(48.0) for name in case.system.waterways}
    for name, output in (("gas", gas), ("coal", np.full(48, 100.0))):
        means |= {
            Key("thermal_units", name, "output_mw"): output,
            Key("thermal_units", name, "on"): np.sign(output),
        }
    course = Course(case, means, {key: np.zeros(48, bool) for key in means})
    measured = {f"{kind}.{name}": START for kind, names in valley.STATE.items() for name in names}
    pushed = {
        (kind, name): Reading(START + timedelta(hours=hour), START, value)
        for kind, name, hour, value in readings
    }
    start = START + timedelta(hours=hours)
    found, uses = roll(case, Rolling(roll_by="step"), start, {}, Past([course], measured, pushed), start)
    return found.scenario_set.initial_state, {use.path: " ".join(use.notes) for use in uses}


def test_units_and_water_in_transit_are_carried_whole():
    state, _ = valley_after(25)
    gas, coal = state.thermal_units["gas"], state.thermal_units["coal"]
    assert (gas.on, gas.hours, gas.output_mw, gas.hours_at_level, gas.starts_today) == (True, 5, 80, 3, 1)
    assert (coal.hours, coal.output_mw, coal.hours_at_level) == (30, 100, None)
    queue = [(each.hours, each.flow_m3s) for each in state.waterways["river"].in_transit]
    assert queue == [(0.5, 19), *((1, flow) for flow in range(20, 25))]
    early = valley_after(2)[0].waterways["river"].in_transit
    assert [(each.hours, each.flow_m3s) for each in early] == [(2, 30), (1.5, 0), (1, 0), (1, 1)]
    assert [valley_after(hours)[0].thermal_units["gas"].starts_today for hours in (17, 18)] == [1, 0]


def test_a_unit_that_has_tripped_stays_off_and_an_estimate_stops_at_its_limit():
    tripped = ("thermal_units", "coal", 20.5, {"on": False, "hours": 1})
    waiting = ("thermal_units", "gas", 20, {"on": False, "hours": 2})
    state, notes = valley_after(24, [tripped, waiting, ("reservoirs", "upper", 0, {"storage_hm3": 19})])
    assert (state.thermal_units["coal"].on, state.thermal_units["coal"].hours) == (False, 4.5)
    assert "against the plan" in notes["thermal_units.coal"]
    assert (state.thermal_units["gas"].on, state.thermal_units["gas"].hours) == (True, 4)
    assert state.reservoirs["upper"].storage == 0
    assert "gives -1, so it is taken at its limit, 0" in notes["reservoirs.upper"]
