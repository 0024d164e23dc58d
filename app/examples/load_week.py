"""A synthetic winter week of hourly load, and a tree of deviations from it."""

from typing import Any

import numpy as np

from app.model.arrays import Floats, Ints

HOURS = 24
# Shares of the day's peak, from midnight: a morning peak, a dip after noon, and the evening peak.
WORKDAY = np.array(
    [68, 65, 64, 64, 65, 70, 82, 93, 97, 98, 98, 98, 96, 94, 93, 93, 96, 100, 99, 96, 91, 86, 80, 73]
)
WEEKEND = np.array(
    [83, 79, 77, 76, 76, 76, 78, 82, 88, 93, 96, 97, 95, 91, 89, 89, 93, 99, 100, 98, 94, 92, 88, 84]
)
DAILY_PEAKS = (0.98, 0.995, 1.0, 0.99, 0.96, 0.76, 0.7)
# The nodes of each day, as shares of the scenarios.
WIDTHS = (0.0, 0.02, 0.05, 0.1, 0.25, 0.5, 1.0)
HOURLY_SPREAD = 0.0045
HOURLY_PERSISTENCE = 0.997


def forecast(peak_mw: float) -> Floats:
    """A row for each day from Monday."""
    shapes = np.array([WORKDAY] * 5 + [WEEKEND] * 2) / 100
    return np.round(peak_mw * np.array(DAILY_PEAKS)[:, np.newaxis] * shapes, 1)


def load_tree(series: str, expected: Floats, scenarios: int, rng: np.random.Generator) -> dict[str, Any]:
    """Equally likely scenarios. Monday is known; then the relative error wanders, with a mean of zero."""
    widths = [max(1, round(share * scenarios)) for share in WIDTHS]
    parents = [
        np.arange(width) * before // width for before, width in zip([1, *widths], widths, strict=False)
    ]
    leaves: list[Floats] = [np.ones(scenarios)]
    for parent in parents[:0:-1]:
        leaves.insert(0, np.bincount(parent, leaves[0]).astype(float))
    nodes, errors = [], np.zeros((1, HOURS))
    for day, (parent, weight) in enumerate(zip(parents, leaves, strict=True)):
        odds = weight / np.bincount(parent, weight)[parent]
        errors = _wander(errors[parent, -1], _shocks(parent, odds, rng))
        for number, load in enumerate(np.round(expected[day] * (1 + errors), 1)):
            nodes.append(
                {
                    "name": _name(day, number),
                    **({"parent": _name(day - 1, parent[number])} if day else {}),
                    "probability": float(odds[number]),
                    "series": {series: load.tolist()},
                }
            )
    return {"kind": "tree", "nodes": nodes}


def _name(day: int, number: int) -> str:
    return f"{('mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun')[day]}-{number + 1}"


def _shocks(parent: Ints, odds: Floats, rng: np.random.Generator) -> Floats:
    """Centred among the children of each node."""
    shocks = rng.normal(0, HOURLY_SPREAD, (len(parent), HOURS))
    means = np.zeros_like(shocks)
    np.add.at(means, parent, odds[:, np.newaxis] * shocks)
    return shocks - means[parent]


def _wander(error: Floats, shocks: Floats) -> Floats:
    errors = np.empty_like(shocks)
    for hour in range(HOURS):
        error = errors[:, hour] = HOURLY_PERSISTENCE * error + shocks[:, hour]
    return errors
