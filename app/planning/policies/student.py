"""Student's interval without SciPy, which the API process does not load."""

from functools import lru_cache

import numpy as np

from app.model.arrays import Floats
from app.model.result import Interval

CONFIDENCE = 0.95


def mean_interval(sample: Floats, weights: Floats | None = None) -> Interval | None:
    """For the mean of independent draws. One draw says nothing of their spread."""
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
