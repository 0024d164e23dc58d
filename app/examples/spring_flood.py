"""Synthetic weekly inflows of a northern river: a low winter, a spring flood and autumn rain."""

from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from app.model.arrays import Floats

WEEKS = 52
WEEKS_A_YEAR = 365.25 / 7
RECORD_ENDS = datetime(2027, 1, 4, 5, tzinfo=UTC)
RECORD_SEED = 1985
FLOOD_DELAY_WEEKS = 1.0
PERSISTENCE = 0.93
SHARED_SPELL, LOCAL_SPELL = 0.35, 0.15  # standard deviations of the logarithm of inflow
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


def inflow_history(
    mean_m3s: dict[str, float], random: np.random.Generator, years: int = 42
) -> dict[str, Any]:
    """A weekly record of the named series that ends with 2026.

    Each year's flood comes early or late, wet and dry spells last for months, and the sites share most of it.
    """
    start = RECORD_ENDS - timedelta(weeks=round(years * WEEKS_A_YEAR))
    days = [start + timedelta(weeks=week, days=3) for week in range(round(years * WEEKS_A_YEAR))]
    week = np.array([(day.timetuple().tm_yday - 4) / 7 for day in days])
    year = np.array([day.year - days[0].year for day in days])
    delay = FLOOD_DELAY_WEEKS * random.standard_normal(year[-1] + 1)
    normal = np.interp(week - delay[year], np.arange(WEEKS), seasonal_shape(), period=WEEKS)
    spells = SHARED_SPELL * _persistent(len(days), 1, random)
    spells = spells + LOCAL_SPELL * _persistent(len(days), len(mean_m3s), random)
    flows = normal[:, np.newaxis] * np.exp(spells)
    flows *= np.array(list(mean_m3s.values())) / flows.mean(axis=0)
    series = dict(zip(mean_m3s, flows.T.round(1).tolist(), strict=True))
    return {"start": start.isoformat().replace("+00:00", "Z"), "period": "week", "series": series}


def inflow_recipe(mean_m3s: dict[str, float], seed: int, **recipe: Any) -> dict[str, Any]:
    """Scenarios from a model fitted to the record, which is the same whatever the seed."""
    history = inflow_history(mean_m3s, np.random.default_rng(RECORD_SEED))
    source = {"kind": "autoregressive", "history": history, "max_order": 2, "noise": "log_normal"}
    return {"kind": "recipe", "sources": [source], "seed": seed, **recipe}


def _persistent(weeks: int, sites: int, random: np.random.Generator) -> Floats:
    """Standard normal series in which each week keeps most of the one before."""
    series = random.standard_normal((weeks, sites))
    for week in range(1, weeks):
        series[week] = PERSISTENCE * series[week - 1] + np.sqrt(1 - PERSISTENCE**2) * series[week]
    return series
