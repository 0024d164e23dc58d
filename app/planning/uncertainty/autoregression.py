"""An autoregressive model laid along the steps of a horizon."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from app.model.arrays import Floats

Noise = Literal["normal", "log_normal"]


@dataclass(frozen=True)
class Autoregression:
    """With m = intercept[t] + sum over k of lags[t, k] * x[t - 1 - k], and e = shift[t] + factor[t] @ z for a
    standard normal z, x[t] is m + e under normal noise and m * exp(e) under log-normal noise.

    Either way x[t] is affine in the past once the noise is drawn, which is what cuts need.
    """

    names: list[str]
    noise: Noise
    intercept: Floats
    """By step and series. A known step has its value here, and no lags or noise."""
    lags: Floats
    """By step, lag and series."""
    shift: Floats
    """By step and series."""
    factor: Floats
    """By step, series and source of noise."""
    recent: Floats
    """By lag and series: the values before the first step, the latest first."""
    low: Floats = field(default_factory=lambda: np.array([-np.inf]))
    """By series. Only `paths` applies the limits; the limited value is then the past of later steps."""
    high: Floats = field(default_factory=lambda: np.array([np.inf]))
    known_steps: int = 0

    @classmethod
    def joined(cls, models: Sequence["Autoregression"]) -> "Autoregression":
        """Independent models with one kind of noise, side by side."""
        names = [name for model in models for name in model.names]
        steps, order = len(models[0].intercept), max(len(model.recent) for model in models)
        lags, recent = np.zeros((steps, order, len(names))), np.zeros((order, len(names)))
        factor, first = np.zeros((steps, len(names), len(names))), 0
        for model in models:
            own, depth = slice(first, first := first + len(model.names)), len(model.recent)
            lags[:, :depth, own], recent[:depth, own] = model.lags, model.recent
            factor[:, own, own] = model.factor
        intercept, shift, low, high = (
            np.hstack([getattr(model, key) for model in models])
            for key in ("intercept", "shift", "low", "high")
        )
        noise, known = models[0].noise, models[0].known_steps
        return cls(names, noise, intercept, lags, shift, factor, recent, low, high, known)

    def advance(self, step: int, past: Floats, normal: Floats) -> Floats:
        """`past` is by path, lag and series, and `normal` by path and source of noise."""
        predicted: Floats = self.intercept[step] + (self.lags[step] * past).sum(axis=-2)
        noise: Floats = self.shift[step] + np.einsum("sn,...n->...s", self.factor[step], normal)
        return predicted + noise if self.noise == "normal" else predicted * np.exp(noise)

    def paths(self, normal: Floats) -> Floats:
        """By path, step and series, given `normal` by path, step and source of noise."""
        shocks = self.shift + np.einsum("tsn,ptn->pts", self.factor, normal)
        limits = self.low, self.high
        return unroll(self.noise, self.intercept, self.lags, self.recent, shocks, limits, self.known_steps)

    def expectation(self) -> tuple[Floats, Floats]:
        """The intercept and the lags of the mean of x[t], given its past."""
        if self.noise == "normal":
            return self.intercept + self.shift, self.lags
        gain = self._gain
        return gain * self.intercept, gain[:, np.newaxis] * self.lags

    def means_and_variances(self) -> tuple[Floats, Floats]:
        """By step and series, exactly, with no limits."""
        mean, variance = np.empty_like(self.intercept), np.empty_like(self.intercept)
        order, gain, spread = len(self.recent), self._gain, (self.factor**2).sum(axis=2)
        past, between = self.recent, np.zeros((order, order, len(self.names)))
        for step, lags in enumerate(self.lags):
            predicted = self.intercept[step] + (lags * past).sum(axis=0)
            with_past = (between * lags).sum(axis=1)
            inherited = (with_past * lags).sum(axis=0)
            if self.noise == "normal":
                mean[step], variance[step] = predicted + self.shift[step], inherited + spread[step]
            else:
                mean[step] = gain[step] * predicted
                added = (inherited + predicted**2) * np.expm1(spread[step])
                variance[step] = gain[step] ** 2 * (inherited + added)
            if order:
                past = np.vstack([mean[step], past[:-1]])
                between = np.roll(between, (1, 1), axis=(0, 1))
                between[0, 1:] = between[1:, 0] = gain[step] * with_past[:-1]
                between[0, 0] = variance[step]
        return mean, variance

    def covariance(self, series: int, variance: Floats) -> Floats:
        """Of one series between steps, given its variances: a step's noise is independent of all before."""
        weights, matrix = self.lags[:, :, series] * self._gain[:, [series]], np.diag(variance)
        for step in range(1, len(matrix)):
            rows = matrix[step - 1 :: -1][: len(self.recent), :step]
            matrix[step, :step] = matrix[:step, step] = weights[step, : len(rows)] @ rows
        return matrix

    @property
    def _gain(self) -> Floats:
        """The mean of what multiplies the prediction."""
        if self.noise == "normal":
            return np.ones_like(self.shift)
        return np.asarray(np.exp(self.shift + (self.factor**2).sum(axis=2) / 2))


def unroll(
    noise: Noise,
    intercept: Floats,
    lags: Floats,
    recent: Floats,
    shocks: Floats,
    limits: tuple[Floats | float, Floats | float],
    known_steps: int = 0,
) -> Floats:
    """The recurrence of `Autoregression`, given its e by path, step and series."""
    order, used = len(recent), np.asarray(lags.any(axis=2)).tolist()
    values = np.empty((order + len(intercept), len(shocks), intercept.shape[1]))
    values[:order] = recent[::-1, np.newaxis]
    apply, shocks = (np.add, shocks) if noise == "normal" else (np.multiply, np.exp(shocks))
    is_limited = any(np.isfinite(limit).any() for limit in limits)
    for step, now in enumerate(values[order:]):
        now[:] = intercept[step]
        for lag in range(order):  # one at a time, so that the sum's order does not depend on the batch
            if used[step][lag]:
                now += lags[step, lag] * values[order + step - 1 - lag]
        apply(now, shocks[:, step], out=now)
        if is_limited and step >= known_steps:
            now.clip(*limits, out=now)
    return values[order:].swapaxes(0, 1)
