"""Lays a pushed forecast over the steps of a horizon."""

from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

from app.model.arrays import Floats
from app.model.replan import Forecast
from app.model.runs import written
from app.model.scenario_set import Horizon, Steps
from app.planning.replanning.horizon import SAME_SECONDS, edges_of, instant, pieces

Entries = list[float | list[float]]


class UnfitError(Exception):
    """Says why what was pushed, or planned earlier, does not serve this run."""


@dataclass(frozen=True)
class Issued:
    """One series of a forecast: a row, or a row for each path."""

    issued_at: datetime
    start: datetime
    steps: Steps
    rows: list[Entries]

    @classmethod
    def of(cls, forecast: Forecast, name: str, arrival: datetime) -> "Issued":
        given = forecast.paths[name] if name in forecast.paths else [forecast.series[name]]
        rows = [row for row in given if isinstance(row, list)]
        steps = Steps(count=len(rows[0]), hours=forecast.step_hours, calendar=forecast.calendar)
        return cls(forecast.issued_at or arrival, forecast.start, steps, rows)

    def over(self, edges: Floats, time_zone: str) -> list[Entries]:
        """The mean of each row over each step. Raises `UnfitError`."""
        own = edges_of(Horizon(start=self.start, steps=[self.steps], time_zone=time_zone))
        if own[0] > edges[0] + SAME_SECONDS or own[-1] < edges[-1] - SAME_SECONDS:
            has, needs = (
                f"{written(instant(each[0]))} to {written(instant(each[-1]))}" for each in (own, edges)
            )
            raise UnfitError(f"is too short: it covers {has}, and the run needs {needs}")
        shared = [pieces(own, begin, end) for begin, end in pairwise(edges)]
        return [[_mean(row, parts, own) for parts in shared] for row in self.rows]


def _mean(row: Entries, parts: list[tuple[int, float, float]], own: Floats) -> float | list[float]:
    step, begin, hours = parts[0]
    numbers = [(entry, weight) for at, _, weight in parts if not isinstance(entry := row[at], list)]
    if len(numbers) < len(parts):
        if len(parts) > 1 or abs(own[step + 1] - own[step] - 3600 * hours) > SAME_SECONDS:
            raise UnfitError(
                f"has values by block, but its steps are not the horizon's at {written(instant(begin))}"
            )
        return row[step]
    first = numbers[0][0]  # measured from, so that equal values stay exactly as they are
    return first + sum((value - first) * weight for value, weight in numbers) / sum(w for _, w in numbers)
