"""An autoregressive model laid along the steps of a horizon."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.model.arrays import Floats


@dataclass(frozen=True)
class Autoregression:
    """With m = intercept[t] + sum over k of lags[t, k] * x[t - 1 - k], and e = shift[t] + factor[t] @ z for a
    standard normal z, x[t] is m + e under normal noise and m * exp(e) under log-normal noise.

    Either way x[t] is affine in the past once the noise is drawn, which is what cuts need.
    """

    names: list[str]
    noise: Literal["normal", "log_normal"]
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

    def advance(self, step: int, past: Floats, normal: Floats) -> Floats:
        """`past` is by path, lag and series, and `normal` by path and source of noise."""
        predicted: Floats = self.intercept[step] + (self.lags[step] * past).sum(axis=-2)
        noise: Floats = self.shift[step] + np.einsum("sn,...n->...s", self.factor[step], normal)
        return predicted + noise if self.noise == "normal" else predicted * np.exp(noise)
