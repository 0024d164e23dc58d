"""The mean and covariance of one series over a horizon."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.timeline import Timeline


@dataclass(frozen=True)
class Moments:
    """Before any floor or ceiling. The value of a step with blocks is their mean, by hours."""

    mean: Floats
    """By slot."""
    variance: Floats
    """By step."""
    period: Ints
    """By step. For outages, the checks gone by. Otherwise the step's own number."""
    find_covariance: Callable[[], Floats]

    @cached_property
    def covariance(self) -> Floats:
        """Between steps. A long horizon has too many to work out unasked."""
        return self.find_covariance()

    @classmethod
    def of_paths(cls, values: Floats, weights: Floats, timeline: Timeline) -> "Moments":
        """Of the law that gives each row of `values`, by slot, a chance in proportion to its weight."""
        chance = weights / weights.sum()
        mean = chance @ values
        sums = np.add.reduceat((values - mean) * timeline.slot_hours, timeline.first_slot[:-1], axis=1)
        apart = sums / timeline.step_hours
        return cls(mean, chance @ apart**2, np.arange(timeline.steps), lambda: (apart.T * chance) @ apart)
