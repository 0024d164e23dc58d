"""How far sums of series may stray from their forecasts: exact variances, and an approximate skew.

A log-normal surprise is in proportion to what was predicted just before it, which is itself uncertain. So for
two such series, with f their forecasts, R the product of their responses and k = exp(covariance of e) - 1,

    covariance[t] = k[t] * (f[t] * f'[t] + sum over unseen u < t of R[t, u] * covariance[u]).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats
from app.planning.methods.rolling_horizon.forecasts import Forecasts


class Sum(NamedTuple):
    """A weighted sum of series in each slot, or added up from the start to the end of each step."""

    weights: Mapping[str, Floats]
    """By series and slot."""
    is_accumulated: bool = False


class Error(NamedTuple):
    """Of a forecast: by path (if that matters), the stage at which it is made, and slot or step."""

    deviation: Floats
    skew: Floats | float
    """As in `tails.skewed`."""


@dataclass(frozen=True)
class Errors:
    forecasts: Forecasts
    expected: Mapping[str, Floats]
    """By series, path, stage and slot, before any floor or ceiling."""

    def of(self, total: Sum) -> Error:
        """Each log-normal series' part is taken as log-normal, and the whole as having the same skew.

        To first order, the third cumulant of the whole is 3 * sum of covariance(part, whole)^2 / mean(part).
        """
        shares = {
            name: self.covariance(Sum({name: weights}, total.is_accumulated), total)
            for name, weights in total.weights.items()
        }
        deviation = np.sqrt(np.maximum(sum(shares.values()), 0.0))
        third = sum(
            _ratio(share**2, self._still_to_come(total, name))
            for name, share in shares.items()
            if self.forecasts.laws[name].is_log_normal
        )
        return Error(deviation, _ratio(third, deviation**3) if np.any(third) else 0.0)

    def covariance(self, one: Sum, other: Sum) -> Floats:
        forecasts, time = self.forecasts, self.forecasts.timeline
        quantities = time.steps if one.is_accumulated else time.slots
        normal, log_normal = np.zeros((quantities, time.steps + 1)), np.zeros(quantities)
        left, right = self._loadings(one), self._loadings(other)
        for first, second in ((a, b) for a in left for b in right if (a, b) in forecasts.together):
            loadings = left[first] * right[second]
            if forecasts.laws[first].is_log_normal:
                log_normal = log_normal + np.einsum("qu,psu->psq", loadings, self._surprises(first, second))
            else:
                normal[:, :-1] += loadings * forecasts.together[first, second]
        from_step: Floats = np.cumsum(normal[:, ::-1], axis=1)[:, ::-1]
        return from_step[:, time.first_step[1:]].T + log_normal

    def _loadings(self, total: Sum) -> dict[str, Floats]:
        """By series: how much the sum (rows) moves with that series' surprise in each step."""
        laws, step = self.forecasts.laws, self.forecasts.timeline.step_of_slot
        return {
            name: self._added_up(total, weights * laws[name].response[step].T).T
            for name, weights in total.weights.items()
        }

    def _surprises(self, first: str, second: str) -> Floats:
        """The recurrence above, by path, stage and step."""
        laws, time, scale = (
            self.forecasts.laws,
            self.forecasts.timeline,
            self.forecasts.together[first, second],
        )
        carried = laws[first].response * laws[second].response
        products = (self.expected[first] * self.expected[second]) * self.forecasts.is_unseen
        covariance = np.ascontiguousarray(products[..., time.first_slot[:-1]])
        for step in range(time.steps):
            covariance[..., step] += np.einsum("psu,u->ps", covariance[..., :step], carried[step, :step])
            covariance[..., step] *= scale[step]
        return covariance

    def _still_to_come(self, total: Sum, name: str) -> Floats:
        return self._added_up(total, total.weights[name] * self.expected[name] * self.forecasts.is_unseen)

    def _added_up(self, total: Sum, by_slot: Floats) -> Floats:
        last = self.forecasts.timeline.first_slot[1:] - 1
        return np.cumsum(by_slot, axis=-1)[..., last] if total.is_accumulated else by_slot


def _ratio(above: Floats | float, below: Floats) -> Floats:
    """Zero where nothing is below."""
    return above / np.where(below != 0, below, np.inf)
