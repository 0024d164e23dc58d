"""One job's line in a comparison."""

import numpy as np

from app.model.arrays import Floats
from app.model.comparison import Distance, Figures
from app.model.result import Band, Result
from app.planning.policies.pairing import Pairing, Sample
from app.planning.uncertainty.estimates import mean_interval


def figures_of(
    label: str, result: Result, sample: Sample, level: float, foresight: Pairing | None
) -> Figures:
    weights, costs = sample.weights, sample.figures["total"]
    means = {name: float((weights * values).sum()) for name, values in sample.figures.items()}
    chances = {name: min(1.0, float(weights[values > 0].sum())) for name, values in sample.figures.items()}
    threshold, hours = value_at_risk(costs, weights, level), np.array([step.hours for step in result.steps])
    return Figures(
        label=label,
        method=result.method,
        termination=result.termination,
        objective_kind=result.objective_kind,
        paths=len(costs),
        seconds=result.seconds,
        mean_cost=result.cost.mean,
        mean_cost_interval=mean_interval(costs, weights) if sample.nature == "draws" else None,
        standard_deviation=result.cost.standard_deviation,
        value_at_risk=threshold,
        conditional_value_at_risk=threshold
        + (weights * np.maximum(costs - threshold, 0)).sum() / (1 - level),
        shortage_probability=chances["shortage_mwh"],
        shortage_mwh=means["shortage_mwh"],
        under_min_zones_probability=chances["hours_under_min_zones"],
        hours_under_min_zones=means["hours_under_min_zones"],
        spill_mwh=means["spill_mwh"],
        spill_hm3=means["spill_hm3"],
        price_per_mwh={zone: _mean_over_time(band, hours) for zone, band in result.zone_prices.items()},
        distance_from_wait_and_see=None if foresight is None else _distance(foresight),
    )


def value_at_risk(costs: Floats, weights: Floats, level: float) -> float:
    order = np.argsort(costs)
    reached = np.searchsorted(np.cumsum(weights[order])[:-1], level - 1e-10)  # short only by rounding will do
    return float(costs[order[reached]])


def _mean_over_time(band: Band, hours: Floats) -> float | None:
    prices = np.array(band.mean, dtype=float)
    known = ~np.isnan(prices)
    return float(np.average(prices[known], weights=hours[known])) if known.any() else None


def _distance(foresight: Pairing) -> Distance:
    extra, size = foresight.difference("total"), max(1.0, abs(foresight.mean(foresight.other["total"])))
    return Distance(mean=extra.mean, interval=extra.interval, share=extra.mean / size)
