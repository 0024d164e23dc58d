"""Jobs side by side, and their differences."""

import json
from collections.abc import Callable, Iterator

from app.model.comparison import Comparison, Difference, Figures, Pair
from app.model.result import Interval
from app.reports.numbers import amount, figure, number_text, percent

DIGITS = 6
_MEASURES = {
    "cost": "cost",
    "shortage_mwh": "shortage, MWh",
    "hours_under_min_zones": "hours under minimum zones",
    "spill_mwh": "spill, MWh",
    "spill_hm3": "spill, hm3",
}


def input_rows(comparison: Comparison) -> list[list[str]]:
    return [[each.path, *map(_written, each.values)] for each in comparison.input_differences]


def _written(value: object) -> str:
    match value:
        case None:
            return "-"
        case str():
            return value
        case float():
            return number_text(value)
    return json.dumps(value, ensure_ascii=False)


def figure_rows(jobs: list[Figures], level: float) -> Iterator[list[str]]:
    def row(title: str, cell: Callable[[Figures], float | str | None]) -> list[str]:
        cells = map(cell, jobs)
        return [title, *(x if isinstance(x, str) else "-" if x is None else amount(x, DIGITS) for x in cells)]

    yield row("", lambda job: job.label)
    yield row("Method", lambda job: job.method)
    yield row("Paths", lambda job: job.paths)
    yield row("Mean cost", lambda job: job.mean_cost)
    yield row("  its interval", lambda job: span(job.mean_cost_interval))
    yield row("Standard deviation", lambda job: job.standard_deviation)
    yield row(f"VaR at {percent(level)}", lambda job: job.value_at_risk)
    yield row(f"CVaR at {percent(level)}", lambda job: job.conditional_value_at_risk)
    yield row("Above wait-and-see", _distance)
    yield row("Chance of shortage", lambda job: percent(job.shortage_probability))
    yield row("Shortage, MWh", lambda job: job.shortage_mwh)
    yield row("Hours under minimum zones", lambda job: job.hours_under_min_zones)
    yield row("Spill, MWh", lambda job: job.spill_mwh)
    yield row("Spill, hm3", lambda job: job.spill_hm3)
    for zone in dict.fromkeys(zone for job in jobs for zone in job.price_per_mwh):
        prices = (job.price_per_mwh.get(zone) for job in jobs)
        yield [f"Price in {zone}, per MWh", *("-" if price is None else figure(price) for price in prices)]
    yield row("Run time, s", lambda job: figure(job.seconds, 2))


def _distance(job: Figures) -> str | None:
    distance = job.distance_from_wait_and_see
    return None if distance is None else percent(distance.share)


def difference_rows(pair: Pair) -> list[list[str]]:
    def cells(name: str, difference: Difference) -> list[str]:
        return [_MEASURES[name], amount(difference.mean), span(difference.interval) or ""]

    return [
        cells(name, each) for name, each in pair.differences.items() if name == "cost" or round(each.mean, 3)
    ]


def span(interval: Interval | None) -> str | None:
    if interval is None or interval.low == interval.high:
        return None
    return f"{figure(interval.low)} to {figure(interval.high)}"
