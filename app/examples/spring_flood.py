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


def seasonal_shape() -> Floats:
    """The normal inflow of each week from January, with a mean of one."""
    week = np.arange(WEEKS)

    def swell(peak: float, width: float) -> Floats:
        return np.asarray(np.exp(-0.5 * ((week - peak) / width) ** 2))

    shape = 0.35 + 3.2 * swell(19, 2.6) + 0.45 * swell(27, 5) + 0.7 * swell(41, 4.5)
    return shape / float(shape.mean())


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
