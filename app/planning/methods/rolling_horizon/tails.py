"""How far above its forecast a quantity may lie: its upper quantile, or its mean beyond that quantile."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.special import ndtr, ndtri

from app.model.arrays import Floats, Ints

# A standard normal as a mixture of narrow ones, within each of which a curve is as good as straight.
_CENTRES, _WIDTH = np.linspace(-5, 5, 41), 0.1875
_SHARES = np.exp(-(_CENTRES**2) / (2 * (1 - _WIDTH**2)))
_SHARES /= _SHARES.sum()
_AT_ONCE, _SLICES = 2048, 16
_NO_SKEW = 1e-7


@dataclass(frozen=True)
class Tail:
    risk: Floats
    is_cvar: bool

    def depth(self, skew: Floats | float = 0.0) -> Floats:
        """In standard deviations, for a quantity that is `skewed` so."""
        quantile: Floats = -ndtri(self.risk)
        if not self.is_cvar:
            return skewed(quantile, skew)
        is_normal = np.abs(skew) < _NO_SKEW
        excess = ndtr(_log_deviation(skew) - quantile) / self.risk - 1
        return np.where(is_normal, _density(quantile) / self.risk, excess / np.where(is_normal, 1.0, skew))

    def shared(self, parts: int) -> "Tail":
        """For each part of a sum, so that the parts' tails add up to at least the sum's."""
        return self if self.is_cvar else Tail(self.risk / parts, False)

    def of_rising(self, curve: Callable[[Floats], Floats]) -> Floats:
        """Of a function of one standard normal that never falls, whose tail is therefore the normal's."""
        if not self.is_cvar:
            return curve(self.depth())
        # The tail is cut into equally likely slices, and each is taken at its mean.
        counts = range(1, _SLICES + 1)
        sums = [0 * self.risk, *(count * Tail(self.risk * count / _SLICES, True).depth() for count in counts)]
        return np.asarray(sum(curve(sums[count] - sums[count - 1]) for count in counts) / _SLICES)

    def of_curve(self, curve: Callable[[Ints, Floats], Floats], deviation: Floats) -> Floats:
        """Of `curve(entries, u) + deviation * v`, for independent standard normals u and v.

        `risk` and `deviation` are flat. The curve gives a row for each entry and a column for each u.
        """
        tails = np.empty(len(deviation))
        for first in range(0, len(tails), _AT_ONCE):
            entries = np.arange(first, min(first + _AT_ONCE, len(tails)))
            left, right = curve(entries, _CENTRES - _WIDTH), curve(entries, _CENTRES + _WIDTH)
            spreads = np.hypot((right - left) / 2, deviation[entries, np.newaxis])
            tails[entries] = _of_mixtures((left + right) / 2, spreads, self.risk[entries], self.is_cvar)
        return tails


def skewed(score: Floats, skew: Floats | float) -> Floats:
    """The standard score of a log-normal quantity, at the quantile where a normal one has `score`.

    `skew` is its standard deviation over its mean. Below zero it is mirrored, and at zero it is normal.
    """
    if not np.any(skew):
        return score
    is_normal, spread = np.abs(skew) < _NO_SKEW, _log_deviation(skew)
    return np.where(
        is_normal, score, np.expm1(spread * score - spread**2 / 2) / np.where(is_normal, 1.0, skew)
    )


def mean_slope(skew: Floats | float) -> Floats:
    """Of `skewed` in the score, which is also their covariance."""
    is_normal = np.abs(skew) < _NO_SKEW
    return np.where(is_normal, 1.0, _log_deviation(skew) / np.where(is_normal, 1.0, skew))


def _log_deviation(skew: Floats | float) -> Floats:
    return np.asarray(np.sign(skew) * np.sqrt(np.log1p(np.square(skew))))


def _of_mixtures(means: Floats, spreads: Floats, risk: Floats, is_cvar: bool) -> Floats:
    spreads = np.maximum(spreads, 1e-9 * (1 + np.abs(means).max(axis=1, keepdims=True)))
    low = (means - 6 * spreads).min(axis=1)
    span = (means + 6 * spreads).max(axis=1) - low
    means, spreads = (means - low[:, np.newaxis]) / span[:, np.newaxis], spreads / span[:, np.newaxis]

    def excess_chance(level: Floats, entry: Ints) -> Floats:
        beyond = ndtr((means[entry] - level[:, np.newaxis]) / spreads[entry])
        chance: Floats = (_SHARES * beyond).sum(axis=1)
        return chance - risk[entry]

    level = find_root(excess_chance, (0.0, 1.0), args=(np.arange(len(risk)),), tolerances={"xatol": 1e-6}).x
    if is_cvar:
        score = (means - level[:, np.newaxis]) / spreads
        level += (_SHARES * spreads * (score * ndtr(score) + _density(score))).sum(axis=1) / risk
    tails: Floats = low + span * level
    return tails


def _density(score: Floats) -> Floats:
    density: Floats = np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)
    return density
