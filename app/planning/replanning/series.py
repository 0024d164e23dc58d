"""The series and the uncertainty of a case, moved to another horizon."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from itertools import count
from typing import Any

import numpy as np

from app.model.arrays import Floats
from app.model.checks.wording import counted
from app.model.faults import Fault, InvalidInputError, field_path
from app.model.recipe import Autoregressive, Outages, Recipe
from app.model.replan import Rolling
from app.model.runs import written
from app.model.scenario_set import Horizon, ScenarioSet
from app.model.timeline import Timeline
from app.model.uncertainty import Fan, Independent, TwoStage
from app.planning.replanning.forecasts import Entries, Issued, UnfitError
from app.planning.replanning.horizon import edges_of, instant, later

CYCLES = {"day": ("day", 1, 24), "week": ("week", 1, 168), "year": ("month", 12, 8784)}
"""Each as a unit of the calendar, how many of it, and the most hours that it has, clock changes aside."""


def path_counts(scenario_set: ScenarioSet) -> dict[str, int]:
    """For each series that differs between the paths of a fan or a two-stage case, how many there are."""
    given = scenario_set.uncertainty
    paths = given.paths if isinstance(given, Fan | TwoStage) else []
    return {name: len(paths) for path in paths for name in path.series}


def known_steps(scenario_set: ScenarioSet) -> dict[str, int]:
    """For each series that a recipe draws with no use for its own later values, how many steps are given."""
    if not isinstance(recipe := scenario_set.uncertainty, Recipe):
        return {}
    drawn = [source for source in recipe.sources if source.kind != "gaussian"]
    return {name: recipe.known_steps for source in drawn for name in source.names}


def goes_on_from_the_past(scenario_set: ScenarioSet) -> list[Autoregressive | Outages]:
    recipe = scenario_set.uncertainty
    sources = recipe.sources if isinstance(recipe, Recipe) else []
    return [source for source in sources if isinstance(source, Autoregressive | Outages)]


def rolled_series(
    scenario_set: ScenarioSet, rolling: Rolling, horizon: Horizon, issued: Mapping[str, Issued], now: datetime
) -> dict[str, Any]:
    """The set as a document, with the new horizon and its old state. Raises `InvalidInputError`."""
    document = scenario_set.model_dump(mode="json", exclude_unset=True)
    document["horizon"] = horizon.model_dump(mode="json", exclude_unset=True)
    series, edges = document.setdefault("series", {}), edges_of(horizon)
    if rolling.repeats:
        given = scenario_set.horizon
        steps = _repeated(edges_of(given), edges, rolling.repeats, given.time_zone)
        series |= {name: [row[at] for at in steps] for name, row in series.items() if isinstance(row, list)}
        if isinstance(scenario_set.uncertainty, Independent):
            firsts, stages = Timeline.of(given).first_step, document["uncertainty"]["stages"]
            order = _repeated(edges_of(given)[firsts], edges[firsts], rolling.repeats, given.time_zone)
            document["uncertainty"]["stages"] = [stages[at] for at in order]
    faults, paths, known = [], path_counts(scenario_set), known_steps(scenario_set)
    for name, freshness in rolling.forecasts.items():
        try:
            forecast = _fresh(issued.get(name), now, freshness.max_age_hours, paths.get(name, 1))
            rows = forecast.over(edges[: known[name] + 1] if name in known else edges, horizon.time_zone)
        except UnfitError as error:
            faults.append(Fault(path=field_path("forecasts", name), message=str(error)))
            continue
        if name in paths:
            series.pop(name, None)
            for path, row in zip(document["uncertainty"]["paths"], rows, strict=True):
                path.setdefault("series", {})[name] = row
        else:
            series[name] = _padded(rows[0], len(edges) - 1)
    if faults:
        raise InvalidInputError(faults)
    return document


def _fresh(forecast: Issued | None, now: datetime, most_hours: float, paths: int) -> Issued:
    if forecast is None:
        raise UnfitError("has never been pushed")
    if (hours := (now - forecast.issued_at) / timedelta(hours=1)) > most_hours:
        raise UnfitError(
            f"is stale: the newest was issued at {written(forecast.issued_at)}, {hours:.1f} hours before "
            f"the run, and max_age_hours is {most_hours:g}"
        )
    if len(forecast.rows) != paths:
        raise UnfitError(f"has {counted(len(forecast.rows), 'path')}, and the case now has {paths}")
    return forecast


def _padded(row: Entries, steps: int) -> Entries:
    """A recipe draws the steps that follow the known ones, so any value will do there."""
    return row + [float(np.ravel(row[-1])[0])] * (steps - len(row))


def _repeated(given: Floats, edges: Floats, cycle: str, zone: str) -> list[int]:
    """For each span, the given one that holds its middle, or else the same time in the latest cycle."""
    unit, units, hours = CYCLES[cycle]
    found = []
    for middle in ((edges[:-1] + edges[1:]) / 2).tolist():
        fewest = max(int((middle - given[-1]) / 3600 / hours), 0)
        earlier = (later(instant(middle), unit, -units * back, zone).timestamp() for back in count(fewest))
        within = next(each for each in earlier if each < given[-1])
        found.append(max(int(np.searchsorted(given, within, side="right")) - 1, 0))
    return found
