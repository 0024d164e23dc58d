"""The mean of the past year as one more term of a fitted model, which lets a dry year follow a dry year.

The term is what that mean says beyond a season's own lags. All seasons share its correlation with their
residuals: a record is too short to give each its own, and those would find a memory where there is none.
"""

import numpy as np

from app.model.arrays import Floats, Ints

_ROUNDING = 1e-12


def yearly_term(
    past: Floats, residuals: Floats, weights: Floats, seasons: list[Ints], year: int
) -> tuple[Floats, float]:
    """What to add to the weights, and the share of the residuals' variance that this explains.

    `past` is by period and lag, `weights` by season and lag, and `seasons` has the periods of each.
    """
    terms, correlations = np.zeros_like(weights), []
    for term, own, periods in zip(terms, weights, seasons, strict=True):
        rows = periods[(periods >= year) & ~np.isnan(residuals[periods])]
        lags, left = np.flatnonzero(own), residuals[rows]
        term[:year] = 1 / year
        term[lags] -= np.linalg.lstsq(past[rows][:, lags], past[rows, :year].mean(axis=1))[0]
        news = (past[rows] * term).sum(axis=1)
        sizes = (news**2).sum(), (left**2).sum()
        if min(sizes) <= _ROUNDING * len(rows):
            term[:] = 0.0
            continue
        term *= np.sqrt(sizes[1] / sizes[0])
        correlations.append((news * left).sum() / np.sqrt(sizes[0] * sizes[1]))
    correlation = max(float(np.mean(correlations)), 0.0) if correlations else 0.0
    return correlation * terms, correlation**2
