"""Quantiles of outcomes that are not equally likely."""

import numpy as np

from app.model.arrays import Floats


def quantile(values: Floats, probability: Floats, level: float) -> Floats:
    """By column: the least value that is not exceeded with probability `level`. A row is an outcome."""
    order = np.argsort(values, axis=0, kind="stable")
    weights = np.take_along_axis(probability.reshape(len(values), -1), order, axis=0)
    rank = (np.cumsum(weights, axis=0) < level - 1e-9).sum(axis=0)
    found: Floats = np.take_along_axis(values, order, axis=0)[rank, np.arange(values.shape[1])]
    return found
