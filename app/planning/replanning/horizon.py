"""Where a run's horizon starts, and which steps it has."""

import math
from datetime import UTC, datetime, timedelta
from itertools import count
from zoneinfo import ZoneInfo

import numpy as np

from app.model.arrays import Floats
from app.model.replan import Rolling
from app.model.scenario_set import Horizon, ScenarioSet, Steps
from app.model.timeline import Timeline, advance

SAME_SECONDS = 1.0
LONGEST_HOURS = {"day": 24, "week": 168, "month": 744}
# The others hold something for each step, such as an error or a covariance, so their steps are fixed.
_ANY_NUMBER_OF_STEPS = ("none", "two_stage", "fan")


def edges_of(horizon: Horizon) -> Floats:
    """The start of each step and the end of the last, in seconds since 1970."""
    return horizon.start.timestamp() + np.round(3600 * Timeline.of(horizon).elapsed_hours, 3)


def instant(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)


def later(moment: datetime, unit: str, times: int, zone: str) -> datetime:
    """So many days, weeks or months on, by the clock of a zone."""
    return advance(moment.astimezone(ZoneInfo(zone)), unit, times).astimezone(UTC) if times else moment


def start_for(horizon: Horizon, rolling: Rolling, due: datetime) -> datetime:
    return start_from(horizon, rolling, due.astimezone(UTC) + timedelta(hours=rolling.lead_hours))


def start_from(horizon: Horizon, rolling: Rolling, earliest: datetime) -> datetime:
    """The first start at or after an instant. None comes before the case's own."""
    first = horizon.start.astimezone(UTC)
    hours = max((earliest - first) / timedelta(hours=1), 0.0)
    unit = horizon.steps[0].calendar if rolling.roll_by == "step" else rolling.roll_by
    if unit is None:
        step = float(Timeline.of(horizon).step_hours[0])
        return first + timedelta(seconds=round(3600 * step * math.ceil(hours / step - 1e-9), 3))
    fewest = max(int(hours / LONGEST_HOURS[unit]) - 1, 0)
    starts = (later(first, unit, times, horizon.time_zone) for times in count(fewest))
    return next(start for start in starts if start >= earliest)


def rolled_horizon(scenario_set: ScenarioSet, rolling: Rolling, start: datetime) -> Horizon:
    """A run of steps that fills whole days still does so where a day has 23 or 25 hours."""
    given = scenario_set.horizon
    horizon = given.model_copy(update={"start": start})
    has_stages = len(given.steps_per_stage or []) > 1
    if rolling.roll_by == "step" or has_stages or scenario_set.uncertainty_kind not in _ANY_NUMBER_OF_STEPS:
        return horizon
    edges, first, runs = edges_of(given), 0, list[Steps]()
    for run in given.steps:
        if run.hours and (days := _whole_days(edges[first], edges[first + run.count], given.time_zone)):
            so_far = horizon.model_copy(update={"steps": runs, "steps_per_stage": None})
            begin = instant(edges_of(so_far)[-1]) if runs else start
            steps = (later(begin, "day", days, given.time_zone) - begin) / timedelta(hours=run.hours)
            fits = abs(steps - round(steps)) < 1e-6
            runs.append(run.model_copy(update={"count": round(steps)}) if fits else run)
        else:
            runs.append(run)
        first += run.count
    stages = {"steps_per_stage": [sum(run.count for run in runs)]} if given.steps_per_stage else {}
    return horizon.model_copy(update={"steps": runs, **stages})


def _whole_days(begin: float, end: float, zone: str) -> int:
    """Of 24 hours each, or by the clock. Otherwise zero."""
    days = round((end - begin) / 86400)
    ends = (begin + 86400 * days, later(instant(begin), "day", days, zone).timestamp())
    return days if any(abs(end - each) < SAME_SECONDS for each in ends) else 0


def pieces(edges: Floats, begin: float, end: float) -> list[tuple[int, float, float]]:
    """Each step that shares time with a span, with the start and the hours of what they share."""
    first = max(int(np.searchsorted(edges, begin, side="right")) - 1, 0)
    cut = edges[first : int(np.searchsorted(edges, end)) + 1].clip(begin, end).tolist()
    shared = [(first + at, cut[at], cut[at + 1] - cut[at]) for at in range(len(cut) - 1)]
    return [(step, start, seconds / 3600) for step, start, seconds in shared if seconds > 0.01]
