"""How far a cost may be from the truth. The API process uses it too, so it may not load SciPy."""

from functools import lru_cache

import numpy as np

from app.model.arrays import Floats
from app.model.result import Interval, Termination

CONFIDENCE = 0.95
_CLOSED = 1e-7  # a gap that is only the solvers' tolerance


def mean_interval(sample: Floats, weights: Floats | None = None) -> Interval | None:
    """Student's, for the mean of independent draws. One draw says nothing of their spread."""
    if len(sample) < 2:
        return None
    weights = np.ones(len(sample)) if weights is None else weights / weights.mean()
    mean = (weights * sample).mean()
    margin = critical_value(len(sample) - 1) * (weights * (sample - mean)).std(ddof=1) / np.sqrt(len(sample))
    return Interval(low=mean - margin, high=mean + margin, confidence=CONFIDENCE)


@lru_cache
def critical_value(freedom: int) -> float:
    """With t = sqrt(freedom) tan(angle), the density of the angle is a power of its cosine."""
    nodes, weights = np.polynomial.legendre.leggauss(64)

    def mass(angle: float) -> float:
        return float(angle * (weights * np.cos(angle * (nodes + 1) / 2) ** (freedom - 1)).sum())

    low, high = 0.0, min(np.pi / 2, 10 / np.sqrt(freedom))  # beyond ten deviations there is nothing to add
    wanted = CONFIDENCE * mass(high)
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if mass(middle) < wanted else (low, middle)
    return float(np.sqrt(freedom) * np.tan(low))


def relative_gap(cost: float, bound: float) -> float:
    return (cost - bound) / max(1.0, abs(cost))


def gap_termination(reached: float, target: float) -> Termination | None:
    """What a proven gap is called, if it meets the target."""
    if reached <= _CLOSED:
        return "optimal"
    return "gap" if reached <= target + _CLOSED else None
