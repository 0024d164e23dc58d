"""How far a cost may be from the truth."""

import numpy as np
from scipy.special import stdtrit

from app.model.arrays import Floats
from app.model.result import Interval, Termination

CONFIDENCE = 0.95
_CLOSED = 1e-7  # a gap that is only the solvers' tolerance


def mean_interval(sample: Floats) -> Interval | None:
    """Student's interval for the mean of independent draws. One draw says nothing of their spread."""
    if len(sample) < 2:
        return None
    margin = stdtrit(len(sample) - 1, (1 + CONFIDENCE) / 2) * sample.std(ddof=1) / np.sqrt(len(sample))
    return Interval(low=sample.mean() - margin, high=sample.mean() + margin, confidence=CONFIDENCE)


def relative_gap(cost: float, bound: float) -> float:
    return (cost - bound) / max(1.0, abs(cost))


def gap_termination(reached: float, target: float) -> Termination | None:
    """What a proven gap is called, if it meets the target."""
    if reached <= _CLOSED:
        return "optimal"
    return "gap" if reached <= target + _CLOSED else None
