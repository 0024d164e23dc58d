"""Fits a periodic autoregressive model to a record with gaps.

Each series' standardised departure z follows z[t] = sum over k of weights[season, k] * z[t - 1 - k] + noise,
by least squares. The noise takes up the rest of the season's variance, so means and spreads are the record's.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.model.arrays import Floats, Ints
from app.model.recipe import PERIODS_A_YEAR, Autoregressive
from app.model.seasons import SEASONS, Periods
from app.planning.uncertainty.autoregression import Noise
from app.planning.uncertainty.correlation import calibrated, correlations, of_logarithms
from app.planning.uncertainty.draws import square_root
from app.planning.uncertainty.profile import Profile
from app.planning.uncertainty.yearly import yearly_term

ENOUGH_VALUES = 20
"""A season with fewer is fitted together with its neighbours."""
_VALUES_PER_LAG = 5
_EXACT = 1e-12


class Terms(NamedTuple):
    """As in `Autoregression`, along some periods."""

    intercept: Floats
    lags: Floats
    shift: Floats
    deviation: Floats
    """Of the noise, or of its logarithm."""


@dataclass(frozen=True)
class Fitted:
    noise: Noise
    profile: Profile
    weights: Floats
    """By season, lag and series."""
    explained: Floats
    """By season and series: the share of the variance that the past explains."""
    mixing: Floats
    """By season: the square root of the correlation between the series' noises."""

    @classmethod
    def of(cls, record: Floats, periods: Periods, source: Autoregressive) -> "Fitted":
        noise = source.noise
        profile = Profile.of(record, periods, is_relative=noise == "log_normal")
        standard = profile.standardised(record, periods)
        columns = [_fit_series(column, periods, source) for column in standard.T]
        weights, explained, residuals = (np.stack(each, axis=-1) for each in zip(*columns, strict=True))
        order = int(np.flatnonzero(weights.any(axis=(0, 2))).max(initial=-1)) + 1
        weights, usable = weights[:, :order], (~np.isnan(residuals)).mean(axis=1)
        seasons = [_around(season, periods, usable) for season in range(len(weights))]
        by_season = [residuals[rows] for rows in seasons]
        between = calibrated(by_season, weights, _repeats(periods), correlations(standard))
        if noise == "log_normal":
            mean, deviation = profile.along(periods)
            relative = (deviation / np.where(mean > 0, mean, np.inf)) ** 2
            whole = np.array([relative[rows].mean(axis=0) for rows in seasons])
            between = list(map(of_logarithms, between, np.sqrt((whole + 1) / (whole * explained + 1) - 1)))
        return cls(noise, profile, weights, explained, np.array([square_root(each) for each in between]))

    @property
    def order(self) -> int:
        return int(self.weights.shape[1])

    def orders(self) -> Ints:
        """By season and series."""
        lags = np.arange(1, self.order + 1)[:, np.newaxis]
        return np.asarray(((self.weights != 0) * lags).max(axis=1, initial=0))

    def terms(self, periods: Periods) -> Terms:
        """For all but the first `order` periods, which are the past of the others."""
        means, deviations = self.profile.along(periods)
        mean, deviation, season = means[self.order :], deviations[self.order :], periods.season[self.order :]
        before = np.arange(self.order, len(means))[:, np.newaxis] - 1 - np.arange(self.order)
        units = np.where(deviations > 0, deviations, np.inf)
        lags = self.weights[season] * deviation[:, np.newaxis] / units[before]
        carried, explained = (lags * means[before]).sum(axis=1), self.explained[season]
        if self.noise == "normal":
            return Terms(mean - carried, lags, np.zeros_like(mean), deviation * np.sqrt(1.0 - explained))
        # A negative intercept would predict a negative value after a dry spell, so the lags give way.
        kept = np.divide(mean, carried, out=np.ones_like(mean), where=carried > mean)
        variation = (deviation / np.where(mean > 0, mean, np.inf)) ** 2
        variance = np.maximum(np.log1p(variation) - np.log1p(variation * explained * kept**2), 0.0)
        return Terms(
            np.maximum(mean - carried, 0.0), lags * kept[:, np.newaxis], -variance / 2, variance**0.5
        )


def _repeats(periods: Periods) -> int:
    """About how many periods in a row have the same season."""
    return 30 if periods.period == "day" else 1


def _around(season: int, periods: Periods, usable: Floats) -> Ints:
    """The periods of the season, and of as many on either side as it takes to have enough usable ones."""
    seasons = SEASONS[periods.period]
    away = np.minimum((periods.season - season) % seasons, (season - periods.season) % seasons)
    return np.flatnonzero(away <= np.searchsorted(np.cumsum(np.bincount(away, usable)), ENOUGH_VALUES))


def _fit_series(z: Floats, periods: Periods, source: Autoregressive) -> tuple[Floats, Floats, Floats]:
    """The weights by season and lag, the share explained by season, and the residuals by period."""
    max_order, lags, noise = source.max_order, source.most_lags, source.noise
    # A row for each period: its value, then those before it, the latest first.
    table = sliding_window_view(np.append(np.full(lags, np.nan), z), lags + 1)[:, ::-1]
    run = np.cumprod(~np.isnan(table), axis=1).sum(axis=1)  # of values without a gap
    usable = 1.0 * (run > min(max_order, 1))
    seasons = [_around(season, periods, usable) for season in range(SEASONS[periods.period])]
    for most in range(max_order, -1, -1):
        weights, explained = np.zeros((len(seasons), lags)), np.zeros(len(seasons))
        for season, rows in enumerate(seasons):
            order = _best_order(table[rows], run[rows], most, noise)
            whole = table[rows[run[rows] > order], : order + 1]
            weights[season, :order], explained[season] = _regress(whole, noise)
        if _is_stable(weights, _repeats(periods)):
            break
    past = np.where(weights[periods.season] != 0, table[:, 1:], 0.0)
    residuals = z - (weights[periods.season] * past).sum(axis=1)
    if source.yearly_memory:
        past = np.nan_to_num(table[:, 1:])  # in a whole year, a gap may count as its season's mean
        added, share = yearly_term(past, residuals, weights, seasons, PERIODS_A_YEAR[periods.period])
        longer = np.maximum(weights + added, 0.0) if noise == "log_normal" else weights + added
        if _is_stable(longer, _repeats(periods)):
            residuals = residuals - ((longer - weights)[periods.season] * past).sum(axis=1)
            return longer, explained + share * (1 - explained), residuals
    return weights, explained, residuals


def _best_order(table: Floats, run: Ints, most: int, noise: Noise) -> int:
    """By the criterion of Hannan and Quinn, corrected for small samples, on the rows that all orders can use.

    Log-normal noise admits only orders with no negative weight, which could predict a negative value.
    """
    while most and (run > most).sum() < _VALUES_PER_LAG * most:
        most -= 1
    rows = table[run > most, : most + 1]
    if not (most and rows[:, 0].any()):
        return 0
    count, products = len(rows), rows.T @ rows
    scores = [0.0]
    for order in range(1, most + 1):
        lags = slice(1, order + 1)
        weights = np.linalg.solve(products[lags, lags] + _EXACT * count * np.eye(order), products[0, lags])
        left = max(1 - weights @ products[0, lags] / products[0, 0], 1e3 * _EXACT)
        penalty = 2 * order * np.log(np.log(count)) / (count - order - 2)
        scores.append(np.inf if noise == "log_normal" and weights.min() < 0 else np.log(left) + penalty)
    return int(np.argmin(scores))


def _regress(rows: Floats, noise: Noise) -> tuple[Floats, float]:
    now, past = rows[:, 0], rows[:, 1:]
    if not past.size:
        return np.zeros(past.shape[1]), 0.0
    weights = np.linalg.lstsq(past, now)[0].astype(float)
    if noise == "log_normal":
        weights = np.maximum(weights, 0.0)
    if len(weights) == 1:  # a correlation, which only gaps and the record's ends can push past one
        weights = np.clip(weights, -1, 1)
    return weights, min(float(((past @ weights) ** 2).sum() / (now @ now)), 1.0)


def _is_stable(weights: Floats, repeats: int) -> bool:
    """Whether a departure dies out, or at least does not grow, from one round of the seasons to the next."""
    if not weights.any():
        return True
    carried = np.eye(weights.shape[1])
    for season in np.repeat(weights, repeats, axis=0):
        carried = np.vstack([season @ carried, carried[:-1]])
        if abs(carried).max() > 1e100:
            return False
    return bool(abs(np.linalg.eigvals(carried)).max() <= 1 + 1e-9)
