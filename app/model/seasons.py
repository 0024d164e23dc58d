"""Where the periods of a record, and the steps of a horizon, fall in the year, the week and the day.

A period belongs where its middle falls, on the clock of the horizon's time zone.
"""

import calendar
import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.recipe import PERIODS_A_YEAR, History, Period
from app.model.timeline import Timeline

PERIOD_HOURS = {"hour": 1.0, "day": 24.0, "week": 168.0, "month": 730.0}
# Clocks change, months differ, and a year of 52 weeks has one of up to nine days.
STEP_HOURS = {"hour": (1, 1), "day": (23, 25), "week": (167, 217), "month": (671, 745)}
_SLACK_HOURS = {"hour": 1e-6, "day": 1.01, "week": 1.01, "month": 75}  # within which a step is whole periods
SEASONS = {"hour": 24, "day": 12, "week": 52, "month": 12}


@dataclass(frozen=True)
class Periods:
    """Consecutive periods."""

    period: Period
    time_of_year: Ints
    """The month, for months and hours. The week, for weeks and days."""
    season: Ints
    """The hour of the day for hours, the week for weeks, and otherwise the month."""
    hour: Ints
    """Zero unless the periods are hours."""
    day_type: Ints
    """For hours and days, 1 on a Saturday and 2 on a Sunday. Otherwise zero."""

    @classmethod
    def of_record(cls, history: History, zone: ZoneInfo) -> "Periods":
        first, count = _first_middle(history, zone), history.length
        if history.period == "month" or history.weeks_per_year:
            return cls._counted(history.period, _number(history.period, first) + np.arange(count))
        hours = np.arange(count, dtype=float) * PERIOD_HOURS[history.period]
        return cls._dated(history.period, _moments(first, hours, zone))

    @classmethod
    def of_horizon(cls, period: Period, timeline: Timeline, zone: ZoneInfo, before: int = 0) -> "Periods":
        """The steps, after so many periods `before` them."""
        middles = step_middles(timeline, zone)
        if period in ("hour", "day"):
            earlier = _moments(middles[0], np.arange(-before, 0, dtype=float) * PERIOD_HOURS[period], zone)
            return cls._dated(period, earlier + middles)
        # Counting gives each season once a year. Weeks are set by the calendar again after every 52.
        step = np.arange(-before, timeline.steps)
        anchor = np.maximum(step, 0) // 52 * 52 if period == "week" else np.zeros_like(step)
        return cls._counted(period, np.array([_number(period, middles[at]) for at in anchor]) + step - anchor)

    @classmethod
    def _counted(cls, period: Period, number: Ints) -> "Periods":
        season = number % SEASONS[period]
        return cls(period, season, season, np.zeros_like(season), np.zeros_like(season))

    @classmethod
    def _dated(cls, period: Period, middles: Sequence[datetime]) -> "Periods":
        if period == "week":
            return cls._counted(period, np.array([_number(period, middle) for middle in middles]))
        month, hour, weekday = np.array([(at.month - 1, at.hour, at.weekday()) for at in middles]).T
        day_type = np.maximum(weekday - 4, 0)
        if period == "hour":
            return cls(period, month, hour, hour, day_type)
        week = np.array([_number("week", middle) for middle in middles]) % 52
        return cls(period, week, month, np.zeros_like(month), day_type)


def record_table(history: History) -> Floats:
    """By period and series, with NaN for gaps."""
    return np.array(list(history.series.values()), dtype=float).T


def step_middles(timeline: Timeline, zone: ZoneInfo) -> list[datetime]:
    return _moments(timeline.start, timeline.elapsed_hours[:-1] + timeline.step_hours / 2, zone)


def position(history: History, middle: datetime, zone: ZoneInfo) -> int:
    """Which period of the record has about this middle. It may lie before the first or after the last."""
    first = _first_middle(history, zone)
    if history.period == "month" or history.weeks_per_year:
        return _number(history.period, middle) - _number(history.period, first)
    return round((middle.timestamp() - first.timestamp()) / 3600 / PERIOD_HOURS[history.period])


def step_edges(period: Period, timeline: Timeline) -> Floats:
    """Where each step begins, and the last one ends, in periods from the start."""
    (least, most), hours = STEP_HOURS[period], timeline.step_hours
    count = hours / PERIOD_HOURS[period]
    is_whole = (abs(count - count.round()) * PERIOD_HOURS[period] <= _SLACK_HOURS[period]) & (count > 1)
    count = np.select([(least <= hours) & (hours <= most), is_whole], [1.0, count.round()], count)
    return np.append(0.0, np.cumsum(count)).round(6)


@dataclass(frozen=True)
class Year:
    """A year of the horizon, or what is left of one, and the stretches of a record that can fill it."""

    periods: range
    """Counted from the start of the horizon."""
    starts_in: int
    rows: dict[int, int]
    """By the year in which a stretch without gaps starts, its first period."""


def matching_years(history: History, timeline: Timeline, zone: ZoneInfo) -> list[Year]:
    gaps = np.cumsum(np.append(0, np.isnan(record_table(history)).any(axis=1)))
    edges, length = step_edges(history.period, timeline), PERIODS_A_YEAR[history.period]
    count = math.ceil(edges[-1])
    firsts = np.arange(0, count, length)
    middles = _moments(timeline.start, np.interp(firsts + 0.5, edges, timeline.elapsed_hours), zone)
    first_year = _first_middle(history, zone).year
    recorded = range(first_year, min(first_year + history.length // length + 2, 9999))
    years = []
    for first, middle in zip(firsts.tolist(), middles, strict=True):
        periods, rows = range(first, min(first + length, count)), {}
        for year in recorded:
            found = [position(history, at, zone) for at in _like(middle, year, history.period)]
            inside = [row for row in found if 0 <= row <= history.length - len(periods)]
            if inside and gaps[inside[0] + len(periods)] == gaps[inside[0]]:
                rows[year] = inside[0]
        years.append(Year(periods, middle.year, rows))
    return years


def _like(moment: datetime, year: int, period: Period) -> list[datetime]:
    """The same time in another year, best first: hours and days would rather keep their day of the week."""
    same = moment.replace(year=year, day=min(moment.day, calendar.monthrange(year, moment.month)[1]))
    if period in ("week", "month"):
        return [same]
    ahead = (moment.weekday() - same.weekday()) % 7
    return [*(same + timedelta(days=days) for days in sorted((ahead, ahead - 7), key=abs)), same]


def _first_middle(history: History, zone: ZoneInfo) -> datetime:
    return _moments(history.start, np.array([PERIOD_HOURS[history.period] / 2]), zone)[0]


def _moments(start: datetime, hours: Floats, zone: ZoneInfo) -> list[datetime]:
    start = start.astimezone(UTC)
    return [(start + timedelta(hours=later)).astimezone(zone) for later in hours.tolist()]


def _number(period: Period, middle: datetime) -> int:
    """Months, or fifty-seconds of a year, since the year zero."""
    if period == "month":
        return middle.year * 12 + middle.month - 1
    days = (middle - datetime(middle.year, 1, 1, tzinfo=middle.tzinfo)) / timedelta(days=1)
    return middle.year * 52 + int(52 * days / (365 + calendar.isleap(middle.year)))
