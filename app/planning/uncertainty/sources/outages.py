"""The share of a plant's groups that work, as in section 4.1 of Guigues's paper.

Each group is a Markov chain of its own. State 0 is out of service, and state m has been in service for m
periods, or longer in the last state. A step takes the states that hold at its middle.
"""

from dataclasses import replace

import numpy as np

from app.model.arrays import Floats
from app.model.recipe import Outages
from app.planning.uncertainty.draws import Draws
from app.planning.uncertainty.moments import Moments
from app.planning.uncertainty.sources import Sampler, Setting

_NUMBERS_AT_ONCE = 4_000_000


class OutageSampler(Sampler):
    def __init__(self, source: Outages, setting: Setting) -> None:
        self._name, self._groups, self._setting = source.series, source.groups, setting
        timeline, known = setting.timeline, setting.known_steps
        middles = timeline.elapsed_hours[:-1] + timeline.step_hours / 2
        self._period = np.floor(middles / source.check_every_hours + 1e-9).astype(np.int64)
        self._known = setting.known(source.series, default=1.0)
        self._working = round(self._known[-1] * source.groups) if known else source.groups
        checks = np.diff(self._period[known:], prepend=self._period[known - 1] if known else 0).tolist()
        transition = _transition(source)
        self._moves = {count: np.linalg.matrix_power(transition, count) for count in {0, *checks}}
        self._checks: list[int] = checks
        """For each step that is not known, how many have passed since the step before."""

    def sample(self, draws: Draws) -> dict[str, Floats]:
        size = max(1, _NUMBERS_AT_ONCE // (self._groups * max(1, len(self._checks))))
        shares = [
            self._shares(replace(draws, first=draws.first + done, count=min(size, draws.count - done)))
            for done in range(0, max(draws.count, 1), size)
        ]
        return {self._name: self._setting.by_slot(np.vstack(shares))}

    def _shares(self, draws: Draws) -> Floats:
        chances = iter(draws.uniform(int(np.count_nonzero(self._checks)), self._groups).swapaxes(0, 1))
        state = np.tile((np.arange(self._groups) < self._working).astype(np.int64), (draws.count, 1))
        shares = np.empty((draws.count, len(self._period)))
        shares[:, : len(self._known)] = self._known
        size = len(self._moves[0])
        # Row m covers the interval from m to m + 1, so that one search serves every state.
        ends = {
            count: (np.minimum(moves.cumsum(axis=1), 1.0) + np.arange(size)[:, np.newaxis]).ravel()
            for count, moves in self._moves.items()
        }
        for step, count in enumerate(self._checks, start=len(self._known)):
            if count:
                found = np.searchsorted(ends[count], state + next(chances), side="right")
                state = np.minimum(found - state * size, size - 1)
            shares[:, step] = (state > 0).mean(axis=1)
        return shares

    def moments(self) -> dict[str, Moments]:
        works = self._laws()[..., 1:].sum(axis=2)
        mean = np.append(self._known, works @ self._cohorts).clip(0, 1)
        variance = (works * (1 - works)).clip(0) @ self._cohorts / self._groups
        variance = np.append(np.zeros_like(self._known), variance)
        return {self._name: Moments(self._setting.by_slot(mean), variance, self._period, self._covariance)}

    @property
    def _cohorts(self) -> Floats:
        """The shares of the groups that start out of service, and in it."""
        return np.array([self._groups - self._working, self._working]) / self._groups

    def _laws(self) -> Floats:
        """The chance of each state, by step that is not known, cohort and state."""
        laws = [self._moves[0][:2]]
        for count in self._checks:
            laws.append(laws[-1] @ self._moves[count])
        return np.array(laws)[1:]

    def _covariance(self) -> Floats:
        laws = self._laws()
        in_service = np.arange(laws.shape[2]) > 0
        works = laws @ in_service
        # Row s: the covariance of working at step s with being in each state now.
        joint = np.einsum("c,tcm->tm", self._cohorts, laws * (in_service - works[..., np.newaxis]))
        matrix = np.zeros((len(laws), len(laws)))
        for step, count in enumerate(self._checks):
            joint[:step] = joint[:step] @ self._moves[count]
            matrix[step, : step + 1] = matrix[: step + 1, step] = joint[: step + 1] @ in_service
        return np.pad(matrix / self._groups, (len(self._known), 0))


def _transition(source: Outages) -> Floats:
    failing = np.atleast_1d(source.failure_probability)
    ages = np.arange(1, len(failing) + 1)
    matrix = np.zeros((len(ages) + 1, len(ages) + 1))
    matrix[0, :2] = 1 - source.repair_probability, source.repair_probability
    matrix[ages, 0] = failing
    matrix[ages, np.minimum(ages + 1, len(ages))] = 1 - failing
    return matrix
