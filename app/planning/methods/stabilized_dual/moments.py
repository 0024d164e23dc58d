"""The means and spreads of the uncertain series: all that the dual knows of them."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.system import System
from app.planning.reservoir.view import View


class Spread(NamedTuple):
    """One series, by slot."""

    mean: Floats
    deviation: Floats
    period: Ints
    """Numbers the runs of slots through which it keeps its value, as a plant does between two checks."""


@dataclass(frozen=True)
class Moments:
    series: dict[str, Spread]
    demand_factor: Floats
    """In MW, with a column per slot. Its transpose times itself is the covariance of net demand."""

    @classmethod
    def of_sample(cls, system: System, view: View, weights: Floats) -> "Moments":
        share, series = (weights / weights.sum())[:, np.newaxis], {}
        signs, factor = demand_signs(system), np.zeros(view.shape)
        for name in view.graph.series:
            values = view.by_slot(name)
            if (values == values[0]).all():
                continue
            # Measured from one path, so that the mean is exact where all agree.
            mean = values[0] + (share * (values - values[0])).sum(axis=0)
            noise, changes = np.sqrt(share) * (values - mean), (values[:, 1:] != values[:, :-1]).any(axis=0)
            series[name] = Spread(mean, np.sqrt((noise**2).sum(axis=0)), np.cumsum(np.append(0, changes)))
            factor += signs[name] * noise
        return cls(series, factor if factor.any() else factor[:0])


def demand_signs(system: System) -> Counter[float | str]:
    """How many times each quantity counts in demand less the fixed injections."""
    signs = Counter[float | str](zone.demand_mw for zone in system.zones.values())
    signs.subtract(each.power_mw for each in system.fixed_injections.values())
    return signs
