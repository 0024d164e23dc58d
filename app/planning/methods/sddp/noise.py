"""A few equally likely outcomes for each stage, in place of an autoregressive model's continuous noise."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from app.model.arrays import Bools, Floats, Ints
from app.model.cycle import folded
from app.model.graph import ScenarioGraph, Stage
from app.model.scenario_set import ScenarioSet
from app.model.timeline import Timeline
from app.planning.uncertainty.autoregression import Autoregression

_TYPICAL_PATHS = 200


@dataclass(frozen=True)
class Noise:
    """In an outcome, a series is `gain * prediction + offset`."""

    model: Autoregression
    timeline: Timeline
    outcomes: Ints
    gain: Floats
    offset: Floats
    """Both by step, outcome and series."""
    predicted: Floats
    """By step and series: the mean prediction."""
    bent: Bools
    """By series: whether a floor or a ceiling changed how some outcome follows its past."""

    @classmethod
    def of(cls, model: Autoregression, timeline: Timeline, count: int) -> "Noise":
        steps, series = model.intercept.shape
        normal, starts = np.empty((steps, count, series)), timeline.step_starts()
        for first, end in zip(timeline.first_step, timeline.first_step[1:], strict=False):
            # Seeded by the date alone, so that a later run meets the same outcomes and can use saved cuts.
            rng = np.random.default_rng(abs(int(starts[first].timestamp())))
            points = _points(count, (end - first) * series, rng)
            normal[first:end] = points.reshape(count, end - first, series).swapaxes(0, 1)
        shock = np.einsum("tsn,tkn->tks", model.factor, normal)
        if model.noise == "normal":
            gain, offset = np.ones_like(shock), model.shift[:, np.newaxis] + shock
        else:
            mean = np.exp(model.shift + (model.factor**2).sum(axis=2) / 2)[:, np.newaxis]
            gain, offset = np.exp(shock) / np.exp(shock).mean(axis=1, keepdims=True) * mean, 0 * shock
        predictions = _predictions(model)
        limited, offset = _within_limits(model, gain, offset, predictions)
        is_random = np.logical_or.reduceat(model.factor.any(axis=(1, 2)), timeline.first_step[:-1])
        bent = ((limited != gain) & (np.ptp(predictions, axis=0) > 0)[:, np.newaxis]).any(axis=(0, 1))
        return cls(
            model, timeline, np.where(is_random, count, 1), limited, offset, predictions.mean(axis=0), bent
        )

    def repeating(self, first: int, cycle: int) -> "Noise":
        """With the outcomes of the cycle that starts with the stage `first` in all later ones too."""
        start, end = self.timeline.first_step[[first, first + cycle]]
        steps = folded(np.arange(self.timeline.steps), end, end - start)
        return replace(self, gain=self.gain[steps], offset=self.offset[steps])

    @property
    def remembered(self) -> Ints:
        """The series that depend on their past."""
        return np.flatnonzero(self.model.lags.any(axis=(0, 1)))

    @property
    def usual(self) -> Floats:
        """By step, outcome and series: the values that follow the mean prediction."""
        values: Floats = self.gain * self.predicted[:, np.newaxis] + self.offset
        return values

    def safe_predictions(self) -> tuple[Floats, Floats]:
        """By step and series: the least and the greatest with which every outcome keeps the limits."""
        with np.errstate(divide="ignore", invalid="ignore"):
            low = np.where(self.gain > 0, (self.model.low - self.offset) / self.gain, -np.inf).max(axis=1)
            high = np.where(self.gain > 0, (self.model.high - self.offset) / self.gain, np.inf).min(axis=1)
        low[: self.model.known_steps], high[: self.model.known_steps] = -np.inf, np.inf
        return low, high

    def graph(self, scenario_set: ScenarioSet) -> ScenarioGraph:
        """Independent stages. A series that depends on its past has only its mean here."""
        certain = ScenarioGraph.of_paths(scenario_set, {}, [""]).series
        slots, remembered = self.timeline.step_of_slot, self.remembered.tolist()
        values = self.gain * self.model.intercept[:, np.newaxis] + self.offset
        mean, drawn = self.usual.mean(axis=1, keepdims=True), {}
        for column, name in enumerate(self.model.names):
            drawn[name] = np.ascontiguousarray((mean if column in remembered else values)[slots, :, column].T)
        stages = {count: _stage(count) for count in set(self.outcomes.tolist())}
        return ScenarioGraph(
            self.timeline, [stages[count] for count in self.outcomes.tolist()], certain | drawn
        )

    def along(self, paths: Ints) -> dict[str, Floats]:
        """Each series by path and slot."""
        model, past, values = self.model, np.tile(self.model.recent, (len(paths), 1, 1)), []
        for step, outcome in enumerate(paths[:, self.timeline.stage_of_step].T):
            predicted = model.intercept[step] + (model.lags[step] * past).sum(axis=1)
            values.append(self.gain[step, outcome] * predicted + self.offset[step, outcome])
            past = np.concatenate([values[-1][:, np.newaxis], past], axis=1)[:, :-1]
        return dict(zip(model.names, np.array(values)[self.timeline.step_of_slot].T, strict=True))


def _stage(count: int) -> Stage:
    each, labels = np.arange(count), [f"outcome {number}" for number in range(count)]
    return Stage(labels, 0 * each, np.array([0, count]), each, np.full(count, 1 / count))


def _points(count: int, size: int, rng: np.random.Generator) -> Floats:
    """A Latin hypercube with a standard normal's mean and variance; uncorrelated where there is room."""
    points: Floats = rng.permuted(np.tile(ndtri((np.arange(count) + 0.5) / count), (size, 1)), axis=1).T
    points /= points.std(axis=0)
    variances, axes = np.linalg.eigh(np.einsum("ka,kb->ab", points, points) / count)
    if variances[0] > 0.05:
        points = np.einsum("ka,ab->kb", points, np.einsum("an,bn->ab", axes / np.sqrt(variances), axes))
    return points


def _predictions(model: Autoregression) -> Floats:
    """By path, step and series, along some paths of the model itself."""
    values = model.paths(np.random.default_rng(0).standard_normal((_TYPICAL_PATHS, *model.intercept.shape)))
    order, steps = len(model.recent), len(model.intercept)
    values = np.concatenate([np.tile(model.recent[::-1], (len(values), 1, 1)), values], axis=1)
    predictions = np.tile(model.intercept, (len(values), 1, 1))
    for lag in range(order):
        predictions += model.lags[:, lag] * values[:, order - 1 - lag :][:, :steps]
    return predictions


def _within_limits(
    model: Autoregression, gain: Floats, offset: Floats, predictions: Floats
) -> tuple[Floats, Floats]:
    """A floor or a ceiling puts a kink in an outcome, and cuts need a line.

    So where one would be passed, the line goes through the limited value at the mean prediction, and is as
    steep as the least and the greatest prediction allow.
    """
    least, mean, most = (each(predictions, axis=0)[:, np.newaxis] for each in (np.min, np.mean, np.max))
    under, over = gain * least + offset < model.low, gain * most + offset > model.high
    under[: model.known_steps] = over[: model.known_steps] = False
    through = np.clip(gain * mean + offset, model.low, model.high)
    with np.errstate(divide="ignore", invalid="ignore"):
        down = np.where(mean > least, (through - model.low) / (mean - least), 0.0)
        up = np.where(most > mean, (model.high - through) / (most - mean), 0.0)
    limited = np.minimum(np.where(under, down, gain), np.where(over, up, gain))
    return limited, np.where(under | over, through - limited * mean, offset)
