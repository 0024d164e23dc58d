import pytest

from app.model.scenario_set import Horizon
from app.model.timeline import Timeline


def timeline(start, steps, **fields):
    return Timeline.of(Horizon(start=start, steps=steps, **fields))


@pytest.mark.parametrize(
    ("zone", "start", "unit", "hours"),
    [
        ("Europe/Oslo", "2025-03-29T00:00:00+01:00", "day", [24, 23, 24]),
        ("Europe/Oslo", "2025-10-24T22:00:00Z", "day", [24, 25, 24]),
        ("Europe/Oslo", "2025-03-24T00:00:00+01:00", "week", [167, 168]),
        ("Europe/Oslo", "2024-01-01T00:00:00+01:00", "month", [744, 696, 743, 720]),
        ("Australia/Lord_Howe", "2025-10-05T00:00:00+10:30", "day", [23.5, 24]),
        ("UTC", "2025-03-30T00:00:00+01:00", "day", [24, 24]),
        # 31 January, 28 February, 31 March, 30 April
        ("UTC", "2025-01-31T00:00:00Z", "month", [672, 744, 720]),
        ("UTC", "2025-11-01T00:00:00Z", "month", [720, 744, 744]),
        # There is no 02:30 on 30 March, so that step starts at 03:30.
        ("Europe/Oslo", "2025-03-29T02:30:00+01:00", "day", [24, 23, 24]),
        # The second 02:30 of 26 October
        ("Europe/Oslo", "2025-10-26T02:30:00+01:00", "day", [24, 24]),
    ],
)
def test_calendar_steps_follow_the_clock(zone, start, unit, hours):
    laid_out = timeline(start, [{"calendar": unit, "count": len(hours)}], time_zone=zone)
    assert laid_out.step_hours.tolist() == hours


def test_a_run_starts_where_the_one_before_ends():
    steps = [{"count": 2, "hours": 12}, {"count": 2, "calendar": "day", "block_shares": [0.25, 0.75]}]
    laid_out = timeline("2025-03-29T00:00:00+01:00", steps, time_zone="Europe/Oslo")
    assert laid_out.slot_hours.tolist() == [12, 12, 5.75, 17.25, 6, 18]
    starts = [f"{start:%d %H %Z}" for start in laid_out.step_starts()]
    assert starts == ["28 23 UTC", "29 11 UTC", "29 23 UTC", "30 22 UTC"]


def test_slots_steps_and_stages_are_numbered_together():
    steps = [{"hours": 1}, {"count": 2, "block_hours": [2, 3, 5]}]
    laid_out = timeline("2030-01-01T00:00:00Z", steps, steps_per_stage=[2, 1])
    assert (laid_out.stages, laid_out.steps, laid_out.slots) == (2, 3, 7)
    assert laid_out.first_slot.tolist() == [0, 1, 4, 7]
    assert laid_out.step_of_slot.tolist() == [0, 1, 1, 1, 2, 2, 2]
    assert laid_out.stage_of_step.tolist() == [0, 0, 1]
    assert laid_out.elapsed_hours.tolist() == [0, 1, 11, 21]


def test_discounting_runs_from_the_start_of_each_step():
    laid_out = timeline("2030-01-01T00:00:00Z", [{"count": 2, "hours": 4380}], discount_rate_per_year=0.21)
    assert laid_out.discount == pytest.approx([1, 1 / 1.1, 1 / 1.21])
