"""Random numbers by path, so that a path is the same whichever others are drawn with it."""

from dataclasses import dataclass
from math import prod

import numpy as np
from scipy.special import ndtri

from app.model.arrays import Floats

_RANK_TOLERANCE = 1e-10


@dataclass(frozen=True)
class Draws:
    """The paths from `first` of one source's stream. Each path takes the same count of numbers from it."""

    seed: int
    stream: int
    first: int
    count: int

    def uniform(self, *shape: int) -> Floats:
        bits = np.random.PCG64(np.random.SeedSequence(self.seed, spawn_key=(self.stream,)))
        bits.advance(int(self.first) * prod(map(int, shape)))
        return np.random.Generator(bits).random((self.count, *shape))

    def normal(self, *shape: int) -> Floats:
        """By inversion, since the usual method takes a varying count of numbers."""
        return np.asarray(ndtri(np.maximum(self.uniform(*shape), 2.0**-54)))


def square_root(covariance: Floats) -> Floats:
    """F with F F' the covariance, which may be singular.

    Negative eigenvalues, from rounding or from gaps in a record, count as zero; variances are kept.
    """
    deviation = np.sqrt(np.maximum(covariance.diagonal(), 0.0))
    unit = np.where(deviation > 0, deviation, np.inf)
    values, vectors = np.linalg.eigh(covariance / unit / unit[:, np.newaxis])
    # The symmetric root is unique, so it does not depend on which eigenvectors the library picks.
    root = (vectors * np.sqrt(np.where(values > _RANK_TOLERANCE, values, 0.0))) @ vectors.T
    length = np.linalg.norm(root, axis=1)
    return np.asarray(root * (deviation / np.where(length > 0, length, 1.0))[:, np.newaxis])
