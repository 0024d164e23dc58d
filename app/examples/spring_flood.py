"""Synthetic weekly inflows of a northern river: a low winter, a spring flood and autumn rain."""

from typing import Any

import numpy as np

from app.model.arrays import Floats

WEEKS = 52
# Inflow in each state of the weather, against the normal for the week.
STATES = {"dry": 0.6, "normal": 1.0, "wet": 1.45}
TRANSITION = ((0.88, 0.11, 0.01), (0.07, 0.86, 0.07), (0.01, 0.11, 0.88))
# Standard deviations of the logarithm of inflow within a state.
SHARED_SPREAD = 0.15
LOCAL_SPREAD = 0.08


def seasonal_shape() -> Floats:
    """The normal inflow of each week from January, with a mean of one."""
    week = np.arange(WEEKS)

    def swell(peak: float, width: float) -> Floats:
        return np.asarray(np.exp(-0.5 * ((week - peak) / width) ** 2))

    shape = 0.35 + 3.2 * swell(19, 2.6) + 0.45 * swell(27, 5) + 0.7 * swell(41, 4.5)
    return shape / float(shape.mean())


def markov_inflows(mean_m3s: dict[str, float], outcomes: int, random: np.random.Generator) -> dict[str, Any]:
    """The uncertainty of the named series. The first week is known, and normal."""

    def state(name: str, flows: Floats) -> dict[str, Any]:
        rows = flows.round(2).tolist()
        return {"name": name, "outcomes": [{"series": dict(zip(mean_m3s, row, strict=True))} for row in rows]}

    normal = np.outer(seasonal_shape(), list(mean_m3s.values()))
    stages = [{"transition": [[1.0]], "states": [state("normal", normal[:1])]}]
    for week in range(1, WEEKS):
        states = [
            state(name, factor * normal[week] * _noise(outcomes, len(mean_m3s), random))
            for name, factor in STATES.items()
        ]
        rows = TRANSITION[1:2] if week == 1 else TRANSITION
        stages.append({"transition": [list(row) for row in rows], "states": states})
    return {"kind": "markov", "stages": stages}


def _noise(outcomes: int, sites: int, random: np.random.Generator) -> Floats:
    """Lognormal factors with an expected value of one, mostly shared between the sites."""
    shared = SHARED_SPREAD * random.standard_normal((outcomes, 1))
    local = LOCAL_SPREAD * random.standard_normal((outcomes, sites))
    return np.exp(shared + local - (SHARED_SPREAD**2 + LOCAL_SPREAD**2) / 2)
