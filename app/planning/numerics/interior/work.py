"""What the steps aim for, and the arrays that they work in."""

from typing import NamedTuple

import numpy as np

from app.planning.numerics.interior.iterate import Iterate
from app.planning.numerics.program import Floats


class Work(NamedTuple):
    step: Iterate
    unknowns: Floats
    product: Floats
    stiffness: Floats
    """By unknown, the sum of z / t."""
    pull: Floats
    row_miss: Floats
    price_miss: Floats
    side_miss: Floats
    aim: Floats
    """By side, the change wanted in t z."""
    inverse_slack: Floats
    enough: Floats
    """One number: the gap allowed at the point. It is zero until the point has been measured."""

    @classmethod
    def blank(cls, point: Iterate) -> "Work":
        step = Iterate(*map(np.zeros_like, point))
        sizes = [len(point.value)] * 6 + [len(point.slack)] * 3 + [1]
        return cls(step, *map(np.zeros, sizes))


class Settings(NamedTuple):
    gap: float
    miss: float
    """How far a row or a bound may be missed, as a share of its size."""
    noise: float
    """How far a reduced cost may have the wrong sign, as a share of a typical cost."""
    proximity: float
    softness: float
    """The proximal terms of columns and of rows. Unless their product is well above zero, pivots are lost."""
    reach: float
    """The share of the way to the nearest bound that a step may go."""
    refinements: int
    is_wary: bool
    """Whether a predictor that could go only a little way has less say."""
    boldness: float
    """How many times further than the nearest bound allows a short step may go. See `steps._move`."""
    leeway: float = 0.0
    """A gap that is allowed whatever the size of the costs."""
