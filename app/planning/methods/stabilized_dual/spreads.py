"""The means and spreads of the uncertain series: all that the dual knows of them."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.recipe import Gaussian, Outages, Recipe
from app.model.scenario_set import ScenarioSet
from app.model.system import System
from app.planning.reservoir.view import View
from app.planning.uncertainty.draws import square_root
from app.planning.uncertainty.moments import Moments
from app.planning.uncertainty.process import Process


class Spread(NamedTuple):
    """One series, by slot."""

    mean: Floats
    deviation: Floats
    period: Ints
    """Numbers the runs of slots through which it keeps its value, as a plant does between two checks."""


@dataclass(frozen=True)
class Spreads:
    series: dict[str, Spread]
    demand_factor: Floats
    """In MW, with a column per slot. Its transpose times itself is the covariance of net demand."""

    @classmethod
    def of(cls, case: Case, sample: View, weights: Floats) -> "Spreads":
        """Exact where a recipe gives them, and otherwise those of the sample."""
        share, step = (weights / weights.sum())[:, np.newaxis], sample.graph.timeline.step_of_slot
        signs, exact = demand_signs(case.system), _exact_moments(case.scenario_set)
        series, factors, sampled_factor = {}, [], np.zeros(sample.shape)
        for name in sample.graph.series:
            values = sample.by_slot(name)
            if law := exact.get(name):
                period = np.unique(law.period, return_inverse=True)[1]
                series[name] = Spread(law.mean, np.sqrt(law.variance)[step], period[step])
                factors += [signs[name] * square_root(law.covariance)[step].T] if signs[name] else []
            elif (values != values[0]).any():
                # Measured from one path, so that the mean is exact where all agree.
                mean = values[0] + (share * (values - values[0])).sum(axis=0)
                noise = np.sqrt(share) * (values - mean)
                period = np.cumsum(np.append(0, (values[:, 1:] != values[:, :-1]).any(axis=0)))
                series[name] = Spread(mean, np.sqrt((noise**2).sum(axis=0)), period)
                sampled_factor += signs[name] * noise
        factor = np.vstack([*factors, sampled_factor])
        return cls(series, factor[factor.any(axis=1)])


def demand_signs(system: System) -> Counter[float | str]:
    """How many times each quantity counts in demand less the fixed injections."""
    signs = Counter[float | str](zone.demand_mw for zone in system.zones.values())
    signs.subtract(each.power_mw for each in system.fixed_injections.values())
    return signs


def _exact_moments(scenario_set: ScenarioSet) -> dict[str, Moments]:
    recipe = scenario_set.uncertainty
    if not isinstance(recipe, Recipe) or recipe.is_reshaped:
        return {}
    sources = [
        each
        for each in recipe.sources
        if isinstance(each, Outages) or (isinstance(each, Gaussian) and np.isinf(each.limits).all())
    ]
    only_those = recipe.model_copy(update={"sources": sources})
    return Process.of(scenario_set.model_copy(update={"uncertainty": only_those})).moments
