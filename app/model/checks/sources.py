"""Checks each source of a recipe: its record or its parameters, and that it fits the horizon."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np

from app.model.checks.limits import (
    MOST_AGES,
    MOST_CHECKS,
    MOST_LAGS,
    MOST_LINKS,
    MOST_RECORD_VALUES,
    MOST_SERIES_OF_A_SOURCE,
    MOST_VALUES,
    fits,
)
from app.model.checks.report import Spot
from app.model.checks.rules import exactly_one, exceeds
from app.model.checks.unreadable import rule
from app.model.checks.wording import counted, shown
from app.model.recipe import (
    Autoregressive,
    Gaussian,
    History,
    Matrix,
    Outages,
    Parameters,
    Period,
    Resampled,
    Season,
)
from app.model.seasons import (
    PERIOD_HOURS,
    SEASONS,
    STEP_HOURS,
    Periods,
    matching_years,
    record_table,
    step_edges,
)
from app.model.timeline import Timeline

FEWEST_OF_A_SEASON = 3
FEWEST_VALUES = {"hour": 7 * 24, "day": 28}
_FIRST_YEAR, _LAST_YEAR = 100, 9000
_COVARIANCE_ROUNDING = 1e-6
_OR_A_GAP = "; choose normal noise, or write null for a gap"


@dataclass(frozen=True)
class Clock:
    """A sound horizon."""

    timeline: Timeline
    zone: ZoneInfo


def check_autoregressive(at: Spot, source: Autoregressive, clock: Clock | None) -> None:
    exactly_one(at, source, "history", "parameters")
    _check_limits(at, source)
    if source.yearly_memory and not (source.history and source.history.period in ("week", "month")):
        (at / "yearly_memory").fault("needs a history of weeks or months")
    if source.parameters:
        _check_parameters(at / "parameters", source.parameters, source.noise)
        _check_steps(at / "parameters" / "period", source.parameters.period, clock)
    elif source.history and _check_history(at / "history", source.history):
        _check_steps(at / "history" / "period", source.history.period, clock)
        _check_enough(at / "history" / "series", source.history, clock.zone if clock else ZoneInfo("UTC"))
        for name, values in source.history.series.items() if source.noise == "log_normal" else ():
            check_not_negative(at / "history" / "series" / name, dict(enumerate(values)), _OR_A_GAP)


def check_not_negative(at: Spot, values: Mapping[int, float | None], advice: str = "") -> None:
    for number, value in values.items():
        if value is not None and value < 0:
            message = f"is {shown(value)}, but log_normal noise takes no negative values{advice}"
            (at / number).fault(message, "sign")


def check_resampled(at: Spot, source: Resampled, clock: Clock | None) -> int | None:
    """Returns how many years a path can start in."""
    history, at = source.history, at / "history"
    if not (_check_history(at, history) and clock):
        return None
    period, edges = history.period, step_edges(history.period, clock.timeline)
    for step in np.flatnonzero(exceeds(STEP_HOURS[period][0], clock.timeline.step_hours))[:1]:
        (at / "period").fault(f"{_lasts(period, clock, step)}; no step may be shorter than one {period}")
        return None
    if not fits(at / "period", int(edges[-1]), MOST_RECORD_VALUES, "periods within the horizon"):
        return None
    years = matching_years(history, clock.timeline, clock.zone)
    for periods in [year.periods for year in years if not year.rows][:1]:
        span = f"steps {(edges <= periods.start).sum() - 1} to {(edges[:-1] < periods.stop).sum() - 1}"
        at.fault(f"is too short: no year of it covers the time of year of {span} without a gap")
    return len(years[0].rows)


def check_gaussian(at: Spot, source: Gaussian, clock: Clock | None) -> None:
    _check_limits(at, source)
    exactly_one(at, source, "covariance", "scenarios")
    if source.covariance is not None:
        size = clock.timeline.steps if clock else len(source.covariance)
        _check_covariance(at / "covariance", source.covariance, size, "step")
    elif source.scenarios and clock:
        fits(at / "scenarios", clock.timeline.steps**2, MOST_VALUES, "covariances (steps x steps)")
        for number, row in enumerate(source.scenarios):
            _has_one_each(at / "scenarios" / number, len(row), clock.timeline.steps, "step")


def check_outages(at: Spot, source: Outages, clock: Clock | None) -> None:
    if source.failure_probability == []:
        (at / "failure_probability").fault("must have 1 or more entries")
    if isinstance(source.failure_probability, list):
        fits(at / "failure_probability", len(source.failure_probability), MOST_AGES, "entries")
    if clock:
        fits(at / "groups", source.groups * clock.timeline.steps, MOST_LINKS, "states (groups x steps)")
        checks = int(min(float(clock.timeline.elapsed_hours[-1]) / source.check_every_hours, 1e18))
        fits(at / "check_every_hours", checks, MOST_CHECKS, "checks within the horizon")


def _check_limits(at: Spot, source: Autoregressive | Gaussian) -> None:
    if source.floor is not None and source.ceiling is not None and source.floor > source.ceiling:
        (at / "floor").fault(f"is {shown(source.floor)}, above the ceiling ({shown(source.ceiling)})")


def _check_steps(at: Spot, period: Period, clock: Clock | None) -> None:
    if clock is None:
        return
    (least, most), hours = STEP_HOURS[period], clock.timeline.step_hours
    for step in np.flatnonzero(exceeds(least, hours) | exceeds(hours, most))[:1]:
        advice = "average the record over the steps' period as you import it, or use a resampled source"
        if hours[step] < least:
            advice = "give the series by the period of the steps, and write load levels as blocks of a step"
        at.fault(f"{_lasts(period, clock, step)}; every step must be one {period}, so {advice}")


def _lasts(period: Period, clock: Clock, step: int) -> str:
    hours = shown(float(clock.timeline.step_hours[step]))
    return f"is '{period}', but step {step} of the horizon lasts {hours} hours"


def _check_history(at: Spot, history: History) -> bool:
    faults_before, length = at.report.count, history.length
    for name, values in history.series.items():
        if len(values) != length:
            entries = counted(len(values), "entry", "entries")
            (at / "series" / name).fault(
                f"has {entries}, but the longest has {length:,}; write null for a gap"
            )
        elif all(value is None for value in values):
            (at / "series" / name).fault("has no values")
    if history.weeks_per_year and history.period != "week":
        (at / "weeks_per_year").fault(f"goes with the period 'week', but the period is '{history.period}'")
    years = length * PERIOD_HOURS[history.period] / 8760
    if history.start < datetime(_FIRST_YEAR, 1, 1, tzinfo=UTC) or history.start.year + years > _LAST_YEAR:
        (at / "start").fault(f"the record must lie between the years {_FIRST_YEAR} and {_LAST_YEAR}")
    fits(at / "series", len(history.series), MOST_SERIES_OF_A_SOURCE, "series")
    fits(at / "series", length * len(history.series), MOST_RECORD_VALUES, "values")
    return at.report.count == faults_before


def _check_enough(at: Spot, history: History, zone: ZoneInfo) -> None:
    period, seen = history.period, ~np.isnan(record_table(history))
    season = Periods.of_record(history, zone).season
    for name, present in zip(history.series, seen.T, strict=True):
        counts = np.bincount(season[present], minlength=SEASONS[period])
        if present.sum() < FEWEST_VALUES.get(period, 0):
            lack = f"{counted(int(present.sum()), 'value')}, and needs {FEWEST_VALUES[period]}"
        elif period != "day" and counts.min() < FEWEST_OF_A_SEASON:
            which = f"{period} {counts.argmin() + 1} of the {'day' if period == 'hour' else 'year'}"
            lack = f"{counted(int(counts.min()), 'value')} for {which}, and needs {FEWEST_OF_A_SEASON}"
        else:
            continue
        (at / name).fault(f"is too short to fit a model to: it has {lack}")


def _check_parameters(at: Spot, parameters: Parameters, noise: str) -> None:
    seasons = SEASONS[parameters.period]
    if len(parameters.seasons) not in (1, seasons):
        given = counted(len(parameters.seasons), "season")
        (at / "seasons").fault(f"has {given}, but the period '{parameters.period}' needs {seasons}, or 1")
    for number, season in enumerate(parameters.seasons):
        _check_season(at / "seasons" / number, season, len(parameters.series), noise)


def _check_season(at: Spot, season: Season, size: int, noise: str) -> None:
    _has_one_each(at / "intercept", len(season.intercept), size, "series")
    fits(at / "lags", len(season.lags), MOST_LAGS, "lags")
    for lag, row in enumerate(season.lags):
        _has_one_each(at / "lags" / lag, len(row), size, "series")
    _check_covariance(at / "covariance", season.covariance, size, "series")
    if season.log_mean is not None and noise == "normal":
        (at / "log_mean").fault("goes with log_normal noise, but the noise is normal")
    elif season.log_mean is not None:
        _has_one_each(at / "log_mean", len(season.log_mean), size, "series")


def _has_one_each(at: Spot, given: int, size: int, noun: str) -> bool:
    if given != size:
        at.fault(f"has {counted(given, 'entry', 'entries')}, but needs {size:,}, one for each {noun}", "size")
    return given == size


@rule
def _check_covariance(at: Spot, given: Matrix, size: int, noun: str) -> None:
    if not (_has_one_each(at, len(given), size, noun) and size):
        return
    if not min(_has_one_each(at / number, len(row), size, noun) for number, row in enumerate(given)):
        return
    matrix = np.array(given)
    for row in np.flatnonzero(matrix.diagonal() < 0)[:1].tolist():
        (at / row / row).fault(f"is a variance, so must be at least 0, but is {shown(given[row][row])}")
        return
    spread = np.sqrt(np.where(matrix.diagonal() > 0, matrix.diagonal(), 1.0))
    correlation = np.clip(matrix / spread / spread[:, np.newaxis], -2, 2)
    for row, column in np.argwhere(abs(correlation - correlation.T) > _COVARIANCE_ROUNDING)[:1].tolist():
        mirror = f"[{column}][{row}] is {shown(given[column][row])}"
        (at / row / column).fault(f"is {shown(given[row][column])}, but {mirror}; they must be equal")
        return
    if np.linalg.eigvalsh(correlation)[0] < -_COVARIANCE_ROUNDING * size:
        at.fault("is no covariance: some weighted sum of the values would have a negative variance")
