"""The values that the sources of a recipe can draw, so that they are judged before any is drawn."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.model.base import LARGEST_NUMBER, Varies
from app.model.checks.report import Spot
from app.model.checks.unreadable import UnreadableError
from app.model.checks.wording import shown
from app.model.recipe import Autoregressive, Gaussian, GivenPaths, Outages, Recipe, Resampled, Source
from app.model.scenario_set import ScenarioSet

# Fewer than one normal draw in 10 ** 15 lies further from the mean.
_STANDARD_DEVIATIONS = 8


class Reach(NamedTuple):
    source_at: Spot
    low: float = math.nan
    """NaN where faults leave it in doubt."""
    high: float = math.nan
    is_switch: bool = True
    takes_limits: bool = False

    def misfits(self, name: str, varies: Varies) -> Iterator[str]:
        subject = f"{varies.requirement}, but the series {shown(name)} can be drawn"
        if varies.switch and not self.is_switch:
            yield f"{subject} as other values"
            return
        for wrong, side, field, limit in (
            (self.low < varies.low > -LARGEST_NUMBER, "below", "floor", varies.low),
            (self.high > varies.high < LARGEST_NUMBER, "above", "ceiling", varies.high),
        ):
            advice = f"; give its source a {field} of {limit:g}" if self.takes_limits else ""
            if wrong:
                yield f"{subject} {side} {limit:g}{advice}"


def reaches(at: Spot, recipe: Recipe, scenario_set: ScenarioSet) -> dict[str, Reach] | None:
    """By series, leaving out given paths, which are checked as a fan is. None if a name cannot be read."""
    found = {}
    try:
        for number, source in enumerate(recipe.sources):
            spot = at / "uncertainty" / "sources" / number
            sound = not (spot.faulty_within or (at / "series").faulty_within)
            for name in [] if isinstance(source, GivenPaths) else source.names:
                found[name] = (
                    _reach(spot, source, name, scenario_set, recipe.known_steps) if sound else Reach(spot)
                )
    except UnreadableError:
        return None
    return found


def _reach(at: Spot, source: Source, name: str, scenario_set: ScenarioSet, known_steps: int) -> Reach:
    match source:
        case Outages():
            return Reach(at, 0.0, 1.0, source.groups == 1)
        case Resampled():
            values = {value for value in source.history.series[name] if value is not None}
            return Reach(at, min(values), max(values), values <= {0, 1})
        case Autoregressive():
            return _limited(at, source, 0.0 if _stays_positive(source, name) else -math.inf, math.inf)
        case Gaussian() if source.scenarios and known_steps:  # which may move the mean anywhere
            return _limited(at, source, -math.inf, math.inf)
        case Gaussian() if source.scenarios:
            centre, margin = np.mean(source.scenarios, axis=0), np.std(source.scenarios, axis=0, ddof=1)
            margin *= _STANDARD_DEVIATIONS
            return _limited(at, source, float((centre - margin).min()), float((centre + margin).max()))
        case Gaussian() if source.covariance and name in scenario_set.series:
            mean, margin = scenario_set.series[name], _STANDARD_DEVIATIONS * np.diag(source.covariance) ** 0.5
            steps = zip(mean if isinstance(mean, list) else [mean] * len(margin), margin, strict=False)
            ends = [np.add(entry, sign * room) for entry, room in steps for sign in (-1, 1)]
            if ends and (flat := np.hstack(ends)).size:
                return _limited(at, source, float(flat.min()), float(flat.max()))
    return Reach(at)


def _limited(at: Spot, source: Autoregressive | Gaussian, low: float, high: float) -> Reach:
    low, high = np.clip([low, high], *source.limits).tolist()
    return Reach(at, low, high, is_switch=False, takes_limits=True)


def _stays_positive(source: Autoregressive, name: str) -> bool:
    if source.noise == "normal" or source.parameters is None:
        return source.noise == "log_normal"
    column = source.parameters.series.index(name)
    return all(row[column] >= 0 for each in source.parameters.seasons for row in (each.intercept, *each.lags))
