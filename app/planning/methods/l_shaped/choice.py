"""Which few of many leaves are worth a solve of the next subtree."""

import numpy as np

from app.model.arrays import Floats
from app.planning.methods.l_shaped.recourse import FEASIBILITY, Recourse

_MOST_CANDIDATES = 1000
_RIDGE = 1e-4


def choose(states: Floats, blame: Floats, recourse: Recourse, most: int, allowed: float) -> list[int]:
    """Forward selection, until the blame that is left is allowed.

    A leaf's blame is its share of the gap. A solve at its own state clears it, and a solve nearby shrinks
    it as the square of the distance to the nearest state solved.
    """
    candidates = np.argsort(-blame, kind="stable")[:_MOST_CANDIDATES]
    known = np.array([cut.state for cut in recourse.cuts]).reshape(len(recourse.cuts), states.shape[1])
    metric = _metric(states, recourse)
    places, blame = states[candidates] @ metric, blame[candidates]
    apart = _squared_distances(places, places)
    nearest = _squared_distances(places, known @ metric).min(axis=1, initial=2 * apart.max())
    remaining = blame[:, np.newaxis] * np.minimum(1.0, apart / np.maximum(nearest, 1e-200)[:, np.newaxis])
    chosen: list[int] = []
    while len(chosen) < most and (not chosen or blame.sum() > allowed):
        best = int(remaining.sum(axis=0).argmin())
        chosen.append(int(candidates[best]))
        blame = remaining[:, best].copy()
        np.minimum(remaining, blame[:, np.newaxis], out=remaining)
    return chosen


def nearest(states: Floats, state: Floats, recourse: Recourse) -> int:
    """Which of the states is most like the one, in what it leads to."""
    return int((((states - state) @ _metric(states, recourse)) ** 2).sum(axis=1).argmin())


def _metric(states: Floats, recourse: Recourse) -> Floats:
    """The root of the curvature H that turns the spread X of the cuts' states into that of their slopes, G.

    H X H = G. So moving water between two valleys counts for little, and changing their total for much.
    """
    slopes: dict[bytes, Floats] = {}
    for cut in recourse.cuts:
        if cut.group != FEASIBILITY:
            slopes[cut.state.tobytes()] = slopes.get(cut.state.tobytes(), 0.0) + cut.slope
    if len(slopes) < 2 or not states.shape[1]:
        return np.eye(states.shape[1])
    root = _power(_spread(np.array([np.frombuffer(state) for state in slopes])), 0.5)
    inverse = np.linalg.inv(root)
    return _power(
        inverse @ _power(root @ _spread(np.array(list(slopes.values()))) @ root, 0.5) @ inverse, 0.5
    )


def _spread(rows: Floats) -> Floats:
    """A covariance in which no direction is quite flat."""
    covariance = np.atleast_2d(np.cov(rows.T))
    spread: Floats = covariance + (_RIDGE * np.trace(covariance) + 1e-12) * np.eye(len(covariance))
    return spread


def _power(symmetric: Floats, exponent: float) -> Floats:
    values, vectors = np.linalg.eigh(symmetric)
    power: Floats = (vectors * np.abs(values) ** exponent) @ vectors.T
    return power


def _squared_distances(rows: Floats, others: Floats) -> Floats:
    distances = np.zeros((len(rows), len(others)))
    for one, other in zip(rows.T, others.T, strict=True):
        distances += (one[:, np.newaxis] - other) ** 2
    return distances
