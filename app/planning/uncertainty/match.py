"""Compares a record with synthetic ones from the model fitted to it."""

import numpy as np

from app.model.arrays import Floats
from app.model.generation import Match, SeriesFit
from app.model.recipe import PERIODS_A_YEAR
from app.model.seasons import Periods
from app.planning.uncertainty.autoregression import unroll
from app.planning.uncertainty.correlation import correlations
from app.planning.uncertainty.fitting import Fitted
from app.planning.uncertainty.profile import Profile

_MOST_RECORDS, _FEWEST_RECORDS = 40, 10
_VALUES = 2_000_000
_FEWEST_YEARS = 5


def match(model: Fitted, record: Floats, periods: Periods, limits: tuple[float, float]) -> list[SeriesFit]:
    """By series. It depends on neither the horizon nor the recipe's seed."""
    count = int(np.clip(_VALUES // record.size, _FEWEST_RECORDS, _MOST_RECORDS))
    samples = np.where(np.isnan(record), np.nan, synthetic_records(model, record, periods, limits, count))
    found = [_statistics(each, periods, model.profile.is_relative) for each in (record, *samples)]
    table = {key: np.array([each[key] for each in found]) for key in found[0]}
    errors, orders = _seasonal_errors(record, samples, periods), model.orders()
    return [
        SeriesFit.model_validate(
            {key: _match(values[:, series]) for key, values in table.items()}
            | {key: float(values[series]) for key, values in errors.items()}
            | {"orders": orders[:, series].tolist(), "gaps": int(np.isnan(record[:, series]).sum())}
        )
        for series in range(record.shape[1])
    ]


def synthetic_records(
    model: Fitted, record: Floats, periods: Periods, limits: tuple[float, float], count: int
) -> Floats:
    """By record, period and series. Each starts as the real one does."""
    terms, season = model.terms(periods), periods.season[model.order :]
    shocks = np.random.default_rng(0).standard_normal((count, *terms.intercept.shape))
    for number, mixing in enumerate(model.mixing):
        shocks[:, season == number] = shocks[:, season == number] @ mixing.T
    start = np.where(np.isnan(record), model.profile.along(periods)[0], record)[: model.order]
    shocks = terms.shift + terms.deviation * shocks
    rest = unroll(model.noise, terms.intercept, terms.lags, start[::-1], shocks, limits)
    return np.concatenate([np.broadcast_to(start, (count, *start.shape)), rest], axis=1)


def _match(values: Floats) -> Match | None:
    if np.isnan(values[0]):
        return None
    sampled = np.nan_to_num(values[1:])
    low, high = np.quantile(sampled, [0.05, 0.95])
    return Match(record=values[0], sampled=sampled.mean(), low=low, high=high)


def _statistics(values: Floats, periods: Periods, is_relative: bool) -> dict[str, Floats]:
    """By series. Each record is measured against its own seasonal means, as the real one must be."""
    profile = Profile.of(values, periods, is_relative)
    standard = profile.standardised(values, periods)
    dry = standard < 0
    lack = np.where(dry, profile.along(periods)[0] - values, 0.0)
    return {
        "mean": np.nanmean(values, axis=0),
        "standard_deviation": np.nanstd(values, axis=0),
        "yearly_deviation": _yearly_deviation(values, PERIODS_A_YEAR[periods.period]),
        "correlation_in_time": _in_time(standard),
        "correlation_in_space": _in_space(standard),
        "longest_drought": _largest_run(dry.astype(float)),
        "deepest_drought": _largest_run(lack),
    }


def _largest_run(amounts: Floats) -> Floats:
    """The largest sum of positive amounts in a row. A gap ends a run."""
    total = np.cumsum(amounts, axis=0)
    return np.asarray((total - np.maximum.accumulate(np.where(amounts > 0, 0.0, total))).max(axis=0))


def _yearly_deviation(values: Floats, length: int) -> Floats:
    years = values[: len(values) // length * length].reshape(-1, length, values.shape[1]).mean(axis=1)
    whole = [column[~np.isnan(column)] for column in years.T]
    return np.array([means.std(ddof=1) if len(means) >= _FEWEST_YEARS else np.nan for means in whole])


def _in_time(standard: Floats) -> Floats:
    both = ~np.isnan(standard[1:] + standard[:-1])
    now, before = np.where(both, standard[1:], 0.0), np.where(both, standard[:-1], 0.0)
    scale = np.sqrt((now**2).sum(axis=0) * (before**2).sum(axis=0))
    return np.asarray((now * before).sum(axis=0) / np.where(scale > 0, scale, np.inf))


def _in_space(standard: Floats) -> Floats:
    varies = np.nan_to_num(standard).any(axis=0)
    others = varies.sum() - 1
    return np.where(varies & (others > 0), (correlations(standard).sum(axis=1) - 1) / max(others, 1), np.nan)


def _seasonal_errors(record: Floats, samples: Floats, periods: Periods) -> dict[str, Floats]:
    mean, deviation = Profile.of(record, periods, is_relative=False).along(periods)
    keys = (periods.time_of_year, periods.season, periods.hour, periods.day_type)
    repeated = Periods(periods.period, *(np.tile(key, len(samples)) for key in keys))
    pooled = Profile.of(np.vstack(list(samples)), repeated, is_relative=False)
    seen, (sampled_mean, sampled_deviation) = ~np.isnan(record), pooled.along(periods)
    scale = (seen * deviation**2).sum(axis=0)
    return {
        key: np.sqrt((seen * error**2).sum(axis=0) / np.where(scale > 0, scale, np.inf))
        for key, error in (
            ("seasonal_mean_error", sampled_mean - mean),
            ("seasonal_deviation_error", sampled_deviation - deviation),
        )
    }
