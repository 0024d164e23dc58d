"""A series that is normal over the whole horizon."""

import numpy as np

from app.model.arrays import Floats
from app.model.recipe import Gaussian
from app.planning.uncertainty.draws import Draws, square_root
from app.planning.uncertainty.moments import Moments
from app.planning.uncertainty.sources import Sampler, Setting, note


class GaussianSampler(Sampler):
    """All blocks of a step depart from their means by the same amount."""

    def __init__(self, source: Gaussian, setting: Setting) -> None:
        self._name, self._limits, self._setting = source.series, source.limits, setting
        known, steps = setting.known_steps, setting.timeline.steps
        if source.scenarios:
            rows = np.array(source.scenarios, dtype=float)
            mean, covariance = setting.by_slot(rows.mean(axis=0)), np.atleast_2d(np.cov(rows.T))
            surprise = setting.known(source.series) - rows.mean(axis=0)[:known]
            if len(rows) <= steps:
                what = f"{len(rows)} scenarios of {steps} steps give a singular covariance"
                self.notes = note([source.series], f"{what}, so every path is a blend of them")
        else:
            mean, covariance = setting.own(source.series), np.array(source.covariance, dtype=float)
            surprise = np.zeros(known)
        gain = covariance[:, :known] @ np.linalg.pinv(covariance[:known, :known], hermitian=True, rtol=1e-10)
        left = covariance - gain @ covariance[:known]
        varies = (left.diagonal() > 1e-10 * covariance.diagonal()) & (np.arange(steps) >= known)
        self._factor = square_root(left * np.outer(varies, varies))
        self._mean = setting.starting_as_known(source.series, mean + setting.by_slot(gain @ surprise))

    def sample(self, draws: Draws) -> dict[str, Floats]:
        apart = np.einsum("tn,pn->pt", self._factor, draws.normal(len(self._factor)))
        values = np.clip(self._mean + self._setting.by_slot(apart), *self._limits)
        return {self._name: self._setting.starting_as_known(self._name, values)}

    def moments(self) -> dict[str, Moments]:
        factor = self._factor
        variance = (factor**2).sum(axis=1)
        return {self._name: Moments(self._mean, variance, np.arange(len(factor)), lambda: factor @ factor.T)}
