"""The correlation between the noises of a fitted model's series."""

import numpy as np

from app.model.arrays import Floats

_MEMORY = 400  # periods over which a shock is followed


def correlations(departures: Floats) -> Floats:
    """Between columns with a mean of zero, each pair over the rows where neither has a gap."""
    seen, values = ~np.isnan(departures) * 1.0, np.nan_to_num(departures)
    squares = _products(values**2, seen)
    scale = np.sqrt(squares * squares.T)
    return _proper(_products(values, values) / np.where(scale > 0, scale, np.inf))


def calibrated(residuals: list[Floats], weights: Floats, repeats: int, wanted: Floats) -> list[Floats]:
    """By season: the correlation of its residuals, moved so that the series themselves have the `wanted` one.

    Weather reaches one site before another, which lags on a series' own past cannot express, so the residuals
    alone would make droughts too local. Each pair is moved by one amount in all seasons. `weights` is by
    season, lag and series, and each season lasts `repeats` periods.
    """
    found = [correlations(rows) for rows in residuals]
    sizes = [
        np.sqrt(np.nansum(rows**2, axis=0) / np.maximum((~np.isnan(rows)).sum(0), 1)) for rows in residuals
    ]
    implied, reach = np.zeros_like(wanted), np.zeros_like(wanted)
    for correlation, response in zip(found, _responses(weights, np.array(sizes), repeats), strict=True):
        overlap = _products(response, response)
        implied += correlation * overlap
        reach += overlap
    scale = np.sqrt(np.outer(reach.diagonal(), reach.diagonal()))
    move = (wanted * scale - implied) / np.where(reach > 0, reach, np.inf)
    return [_proper(correlation + move) for correlation in found]


def of_logarithms(correlation: Floats, variation: Floats) -> Floats:
    """What normal variables need for their exponentials to have this correlation.

    `variation` is the exponentials' standard deviation over their mean.
    """
    covariance = np.log1p(np.maximum(correlation * np.outer(variation, variation), -1 + 1e-12))
    unit = np.where(variation > 0, np.sqrt(covariance.diagonal()), np.inf)
    return _proper(covariance / unit / unit[:, np.newaxis])


def _responses(weights: Floats, sizes: Floats, repeats: int) -> Floats:
    """By season of a shock, period after it and series: what is left of it."""
    seasons, order, series = weights.shape
    left = np.zeros((seasons, order + _MEMORY, series))
    left[:, order] = sizes
    for later in range(1, _MEMORY if order else 1):
        season = (np.arange(seasons) + (later + repeats // 2) // repeats) % seasons
        left[:, order + later] = (weights[season, ::-1] * left[:, later : order + later]).sum(axis=1)
    return left[:, order:]


def _products(left: Floats, right: Floats) -> Floats:
    """Of each column with each. A matrix product's last digits would depend on the library's threads."""
    return np.asarray(np.einsum("ti,tj->ij", left, right))


def _proper(matrix: Floats) -> Floats:
    np.fill_diagonal(matrix, 1.0)
    return np.clip(matrix, -1, 1)
