"""Checks a horizon, and finds how many stages, steps and blocks it has."""

from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import available_timezones

import numpy as np

from app.model.checks.limits import MOST_SLOTS, MOST_STEPS, fits
from app.model.checks.report import Spot
from app.model.checks.rules import adds_to_one, exactly_one
from app.model.checks.unreadable import UNREADABLE, numbered, rule
from app.model.checks.wording import counted, shown
from app.model.scenario_set import Horizon, Steps
from app.model.timeline import Timeline

# A day short of what a datetime holds, so that the clock of any time zone can show them.
EARLIEST = datetime(1, 1, 2, tzinfo=UTC)
LATEST = datetime(9999, 12, 31, tzinfo=UTC)
SHORTEST_HOURS = 0.999 / 3600
LEAST_DISCOUNT = 1e-30


class Layout:
    """The counts of a horizon. They hold even where its dates and hours are faulty."""

    def __init__(self, runs: list[tuple[int, int]], steps_per_stage: list[int] | None) -> None:
        self.runs = runs
        """The steps of each run, and the blocks in each of them."""
        self.blocks = [blocks for count, blocks in runs for _ in range(count)]
        self.steps_per_stage = steps_per_stage
        """None if the stages are faulty."""
        self.first_step: list[int] = np.cumsum([0, *(steps_per_stage or [])]).tolist()

    @property
    def stages(self) -> int | None:
        return None if self.steps_per_stage is None else len(self.steps_per_stage)

    @property
    def stages_are_alike(self) -> bool:
        return len(set(self.blocks)) == 1 and len(set(self.steps_per_stage or [])) == 1

    def horizon(self, steps_per_stage: list[int]) -> Horizon:
        """A sound horizon with the same steps and blocks."""
        steps = [Steps(count=count, block_hours=[1.0] * blocks) for count, blocks in self.runs]
        return Horizon(start=EARLIEST, steps=steps, steps_per_stage=steps_per_stage)


@rule
def check_horizon(at: Spot, horizon: Horizon) -> Layout | None:
    check_time_zone(at / "time_zone", horizon.time_zone)
    for number, run in numbered(horizon.steps):
        _check_run(at / "steps" / number, run)
    runs = [(int(run.count), len(run.block_hours or run.block_shares or [1])) for run in horizon.steps]
    steps, slots = sum(count for count, _ in runs), sum(count * blocks for count, blocks in runs)
    if not (
        fits(at / "steps", steps, MOST_STEPS, "steps") and fits(at / "steps", slots, MOST_SLOTS, "blocks")
    ):
        return None
    if not (at / "steps").faulty_within:
        _check_dates(at, horizon)
    return Layout(runs, _check_stages(at / "steps_per_stage", horizon.steps_per_stage, steps))


@rule
def timeline_without_blocks(at: Spot, horizon: Horizon) -> Timeline | None:
    """For a horizon that has been checked; None if it has faults or load blocks."""
    if at.faulty_within:
        return None
    timeline = Timeline.of(horizon)
    return timeline if timeline.slots == timeline.steps else None


@cache
def known_time_zones() -> list[str]:
    return sorted(available_timezones() - {"localtime"})  # which differs from one machine to the next


@rule
def check_time_zone(at: Spot, name: str) -> None:
    if name != "UTC" and name not in known_time_zones():
        meant = at.report.closest(name, known_time_zones())
        advice = f"did you mean {shown(meant)}?" if meant else "use an IANA name, such as 'Europe/Oslo'"
        at.fault(f"there is no time zone called {shown(name)}; {advice}")


@rule
def _check_run(at: Spot, run: Steps) -> None:
    exactly_one(at, run, "hours", "calendar", "block_hours")
    if run.block_shares and run.block_hours:
        (at / "block_shares").fault("goes with hours or calendar; block_hours gives the blocks already")
    elif run.block_shares:
        adds_to_one(at / "block_shares", "the shares", sum(run.block_shares))


@rule
def _check_stages(at: Spot, steps_per_stage: list[int] | None, steps: int) -> list[int] | None:
    if steps_per_stage is None:
        return [1] * steps
    if sum(steps_per_stage) != steps:
        at.fault(f"adds up to {counted(sum(steps_per_stage), 'step')}, but the horizon has {steps:,}")
        return None
    return steps_per_stage


@rule
def _check_dates(at: Spot, horizon: Horizon) -> None:
    if not EARLIEST <= horizon.start <= LATEST:
        (at / "start").fault(f"must be between {EARLIEST.date()} and {LATEST.date()}")
        return
    zone = "UTC" if horizon.time_zone is UNREADABLE or (at / "time_zone").faulty else horizon.time_zone
    try:
        timeline = Timeline.of(horizon.model_copy(update={"time_zone": zone, "steps_per_stage": None}))
        too_late = timeline.start + timedelta(hours=timeline.elapsed_hours[-1]) > LATEST
    except (OverflowError, ValueError):
        too_late = True
    if too_late:
        (at / "steps").fault("the horizon must end before the last day of the year 9999")
        return
    if (brief := timeline.step_of_slot[timeline.slot_hours < SHORTEST_HOURS]).size:
        run = int(np.searchsorted(np.cumsum([run.count for run in horizon.steps]), brief[0], side="right"))
        (at / "steps" / run).fault(f"step {brief[0]}, or a block of it, lasts less than a second")
    if horizon.discount_rate_per_year and timeline.discount[-1] < LEAST_DISCOUNT:
        (at / "discount_rate_per_year").fault("discounts the end of the horizon to nothing; 0.05 means 5 %")
