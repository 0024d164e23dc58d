"""Mean-CVaR, which only reweights probabilities."""

import numpy as np

from app.model.arrays import Floats
from app.model.uncertainty import Risk


def reweight(costs: Floats, probabilities: Floats, risk: Risk | None) -> Floats:
    """The probabilities under which the mean of `costs` is their risk-adjusted value."""
    if risk is None:
        return probabilities
    if risk.tail_probability == 0:
        tail: Floats = 1.0 * (np.arange(len(costs)) == costs.argmax())
    else:
        tail = tail_weights(costs, probabilities / risk.tail_probability)
    return (1 - risk.cvar_weight) * probabilities + risk.cvar_weight * tail


def tail_weights(costs: Floats, most: Floats) -> Floats:
    """From the costliest down, each outcome takes the `most` that it may, until they add up to one."""
    order, weights = np.argsort(-costs, kind="stable"), np.empty(len(costs))
    weights[order] = np.diff(np.minimum(np.cumsum(most[order]), 1.0), prepend=0.0)
    return weights
