"""Every kind of series in one form: a mean, and the lasting effect of each step's surprise.

    value[s] = mean[s] + sum over u <= s of response[s, u] * surprise[u],   with response[s, s] = 1.

Whatever came before it, a surprise has a mean of zero. A forecast leaves out those that are still to come.
For groups whose chance of failing grows with age, that is only the best forecast that is linear in the past.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.model.arrays import Floats
from app.model.recipe import Autoregressive, Gaussian, Outages, Recipe
from app.model.scenario_set import ScenarioSet
from app.model.timeline import Timeline
from app.planning.uncertainty.autoregression import Autoregression
from app.planning.uncertainty.process import Process

_SETTLED = 1e-9  # the share of a step's variance below which the steps before it are taken to fix its value


@dataclass(frozen=True)
class Law:
    mean: Floats
    """By slot."""
    response: Floats
    limits: tuple[float, float]
    lacks_past: bool = False
    """Whether means stood in for values before the start."""
    is_log_normal: bool = False


@dataclass(frozen=True)
class Forecasts:
    timeline: Timeline
    laws: dict[str, Law]
    together: dict[tuple[str, str], Floats]
    """The covariance of two series' surprises, by step. Independent pairs are left out. Under log-normal
    noise it is a share of the product of what the step before predicts for them."""

    @classmethod
    def of(
        cls, scenario_set: ScenarioSet, timeline: Timeline, recent: Mapping[str, Sequence[float]]
    ) -> "Forecasts":
        """`timeline` is the set's horizon from some stage on, and `recent` what came before it."""
        found = cls(timeline, {}, {})
        if not isinstance(scenario_set.uncertainty, Recipe):
            return found
        process = Process.of(scenario_set)
        first, model = process.timeline.steps - timeline.steps, process.autoregression
        for source in process.recipe.sources:
            if isinstance(source, Gaussian | Outages):
                name, moments = source.series, process.moments[source.series]
                response, found.together[name, name] = _one_by_one(moments.covariance[first:, first:])
                found.laws[name] = Law(moments.mean[-timeline.slots :], response, source.limits)
            elif isinstance(source, Autoregressive) and model:
                factors = {name: model.factor[first:, model.names.index(name)] for name in source.names}
                is_log_normal = model.noise == "log_normal"
                for name, factor in factors.items():
                    mean, response, lacks_past = _unrolled(model, name, first, recent.get(name, ()))
                    mean = mean[timeline.step_of_slot]
                    found.laws[name] = Law(mean, response, source.limits, lacks_past, is_log_normal)
                    for other, its in factors.items():
                        covariance = (factor * its).sum(axis=1)
                        found.together[name, other] = np.expm1(covariance) if is_log_normal else covariance
        return found

    @property
    def is_unseen(self) -> NDArray[np.bool_]:
        """By stage and slot: whether it is still to come once that stage is known."""
        return self.timeline.step_of_slot >= self.timeline.first_step[1:, np.newaxis]

    def along(self, name: str, seen: Floats) -> Floats:
        """By path, stage and slot: what is expected once that stage is known, before any floor or ceiling.

        `seen` is by path and slot. Every operation is by element, so no path or later step can leave a trace.
        """
        law, time = self.laws[name], self.timeline
        weighted = (seen - law.mean) * time.slot_hours
        apart = np.add.reduceat(weighted, time.first_slot[:-1], axis=1) / time.step_hours
        expected, by_stage = np.zeros_like(apart), np.empty((len(seen), time.stages, time.steps))
        for step, stage in enumerate(time.stage_of_step):
            surprise = apart[:, step] - expected[:, step]
            expected += surprise[:, np.newaxis] * law.response[:, step]
            by_stage[:, stage] = expected
        forecast: Floats = law.mean + by_stage[:, :, time.step_of_slot]
        return forecast


def _unrolled(
    model: Autoregression, name: str, first: int, recent: Sequence[float]
) -> tuple[Floats, Floats, bool]:
    """One series from the step `first` on: its mean, its response, and whether the past was guessed."""
    column, order = model.names.index(name), len(model.recent)
    constant, lags = (each[..., column] for each in model.expectation())
    lags = lags[:, ::-1]
    steps = len(constant) - first
    mean, response = np.append(model.recent[::-1, column], constant), np.zeros((order + steps, steps))
    given = min(order, len(recent))
    for step in range(len(constant)):
        if step == first:
            mean[order + step - given : order + step] = recent[len(recent) - given :]
        mean[order + step] += (lags[step] * mean[step : order + step]).sum()
    for step, weights in enumerate(lags[first:]):
        response[order + step] = (weights[:, np.newaxis] * response[step : order + step]).sum(axis=0)
        response[order + step, step] = 1.0
    # Lag k of step s reaches k - s steps before the start. The policy's own start has a past of its own.
    ahead, place = np.nonzero(lags[first:])
    reach = order - place - ahead
    return mean[order + first :], response[order:], bool(((reach > given) & (reach <= first)).any())


def _one_by_one(covariance: Floats) -> tuple[Floats, Floats]:
    """The response and the variance of each surprise: L D L', for a matrix that may be singular."""
    left, response, variance = covariance.copy(), np.eye(len(covariance)), np.zeros(len(covariance))
    for step in range(len(left)):
        if left[step, step] > _SETTLED * covariance[step, step]:
            variance[step], response[step:, step] = left[step, step], left[step:, step] / left[step, step]
            left[step:, step:] -= np.outer(response[step:, step], left[step, step:])
    return response, variance
