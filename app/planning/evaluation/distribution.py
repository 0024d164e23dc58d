"""Means and quantiles over weighted scenarios."""

import numpy as np

from app.model.arrays import Floats

QUANTILES = {"min": 0.0, "p05": 0.05, "p25": 0.25, "p50": 0.5, "p75": 0.75, "p95": 0.95, "max": 1.0}
STATISTICS = ("mean", *QUANTILES)

# Lets a sum of probabilities that is short of a level only by rounding reach it.
_INNER_LEVELS = np.array(list(QUANTILES.values()))[1:-1] - 1e-10


def describe(values: Floats, weights: Floats) -> dict[str, Floats]:
    """The `STATISTICS` of each column, over the rows that are not NaN; NaN where those have no weight.

    A quantile is the least value at which the cumulative probability reaches its level. So it is a value
    that occurs, and splitting a scenario into two equal ones changes nothing.
    """
    if len(values) == 1:
        return dict.fromkeys(STATISTICS, values[0])
    columns = np.ascontiguousarray(values.T)
    if weights.min() == weights.max() and not np.isnan(columns).any():
        mean, quantiles = _equally_likely(columns)
    else:
        mean, quantiles = _weighted(columns, weights)
    # Rounding must not move the mean of equal values off them.
    mean = np.clip(mean, quantiles[0], quantiles[-1])
    return dict(zip(STATISTICS, np.vstack([mean, quantiles]) + 0.0, strict=True))


class Running:
    """The mean, least and greatest of each column, batch by batch, over the rows that are not NaN."""

    def __init__(self) -> None:
        self._sum, self._weight = np.zeros(1), np.zeros(1)
        self._min, self._max = np.full(1, np.nan), np.full(1, np.nan)

    def add(self, values: Floats, weights: Floats) -> None:
        known, weight = ~np.isnan(values), weights[:, np.newaxis]
        self._sum = self._sum + (np.where(known, values, 0.0) * weight).sum(axis=0)
        self._weight = self._weight + (known * weight).sum(axis=0)
        self._min = np.fmin(self._min, np.fmin.reduce(values))
        self._max = np.fmax(self._max, np.fmax.reduce(values))

    def statistics(self) -> dict[str, Floats]:
        mean = self._sum / np.where(self._weight > 0, self._weight, np.nan)
        return {
            "mean": np.clip(mean, self._min, self._max) + 0.0,
            "min": self._min + 0.0,
            "max": self._max + 0.0,
        }


def _equally_likely(columns: Floats) -> tuple[Floats, Floats]:
    ranks = np.ceil(_INNER_LEVELS * columns.shape[1]).astype(int) - 1
    return columns.mean(axis=1), np.sort(columns, axis=1)[:, [0, *ranks, -1]].T


def _weighted(columns: Floats, weights: Floats) -> tuple[Floats, Floats]:
    order = np.argsort(columns, axis=1)  # NaN comes last
    ordered = np.take_along_axis(columns, order, axis=1)
    known = ~np.isnan(ordered)
    mass = weights[order] * known
    cumulative = np.cumsum(mass, axis=1)
    total = np.where(cumulative[:, -1] > 0, cumulative[:, -1], np.nan)
    inner = [(cumulative < level * total[:, np.newaxis]).sum(axis=1) for level in _INNER_LEVELS]
    ranks = np.array([np.zeros_like(inner[0]), *inner, known.sum(axis=1) - 1])
    quantiles = np.where(np.isnan(total), np.nan, ordered[np.arange(len(ordered)), ranks])
    return (np.where(known, ordered, 0.0) * mass).sum(axis=1) / total, quantiles
