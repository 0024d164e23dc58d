"""Mean-CVaR, which only reweights probabilities."""

import numpy as np

from app.model.arrays import Floats
from app.model.uncertainty import Risk


def reweight(costs: Floats, probabilities: Floats, risk: Risk | None) -> Floats:
    """The probabilities under which the mean of `costs` is their risk-adjusted value."""
    if risk is None:
        return probabilities
    order = np.argsort(-costs, kind="stable")
    tail = np.zeros_like(probabilities)
    if risk.tail_probability == 0:
        tail[order[0]] = 1.0
    else:
        filled = np.minimum(np.cumsum(probabilities[order]) / risk.tail_probability, 1.0)
        tail[order] = np.diff(filled, prepend=0.0)
    return (1 - risk.cvar_weight) * probabilities + risk.cvar_weight * tail
