"""What cannot roll, and pushes that a case has no use for."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from app.model.case import Case
from app.model.checks.wording import counted, listed, shown
from app.model.faults import Fault, field_path
from app.model.recipe import Autoregressive, Gaussian, GivenPaths, Recipe
from app.model.replan import FIRST_YEAR, LAST_YEAR, Forecast, Measurement, Rolling
from app.model.scenario_set import ScenarioSet
from app.model.state import State
from app.model.uncertainty import Fan, Independent, TwoStage
from app.planning.replanning.horizon import LONGEST_HOURS, SAME_SECONDS, edges_of, start_from
from app.planning.replanning.series import goes_on_from_the_past, known_steps, path_counts

# A day may have 23 hours, and 52 weeks pass for a year.
SHORTEST_CYCLE_HOURS = {"day": 23, "week": 167, "year": 8735}
MOST_FORECAST_HOURS = 1_000_000
_DATED = {
    "tree": "its branches are for the case's own dates; give a recipe that builds the tree",
    "memory_loss": "its branches are for the case's own dates; give a recipe that builds the subtrees",
    "markov": "nothing tells which state a later run starts in; use independent stages or a recipe",
}


def _at(*parts: str | int, says: str) -> Fault:
    return Fault(path=field_path("case", "scenario_set", *parts), message=says)


def rolling_faults(case: Case, rolling: Rolling) -> Iterator[Fault]:
    given = case.scenario_set
    if not FIRST_YEAR <= given.horizon.start.year <= LAST_YEAR:
        yield _at("horizon", "start", says=f"must be in the years {FIRST_YEAR} to {LAST_YEAR}")
        return
    if why := _DATED.get(given.uncertainty_kind):
        yield _at("uncertainty", "kind", says=f"{given.uncertainty_kind} cannot roll: {why}")
        return
    if given.future_costs:
        yield _at("future_costs", says="cannot roll: they are for one date; use final_values_from")
    yield from _series_faults(given, rolling)
    yield from _cycle_faults(given, rolling)
    if isinstance(given.uncertainty, Recipe):
        yield from _recipe_faults(given, given.uncertainty, rolling)
    for kind in rolling.measurements:
        if not getattr(given.initial_state, kind):
            yield Fault(path=f"measurements.{kind}", message="the case's initial_state has none")


def _series_faults(given: ScenarioSet, rolling: Rolling) -> Iterator[Fault]:
    paths, known, uncertainty = path_counts(given), known_steps(given), given.uncertainty
    stages = uncertainty.stages if isinstance(uncertainty, Independent) else []
    staged = {name for stage in stages for outcome in stage.outcomes for name in outcome.series}
    for name in rolling.forecasts:
        path = field_path("forecasts", name)
        if name in staged:
            yield Fault(path=path, message="would go unused: the stages' outcomes give this series")
        elif known.get(name) == 0:
            yield Fault(path=path, message="would go unused: the recipe draws every step; set known_steps")
        elif name not in given.series and name not in paths:
            yield Fault(path=path, message="is not a series of the case")
    for name, values in given.series.items():
        if isinstance(values, list) and name not in rolling.forecasts and not rolling.repeats:
            advice = "name it under forecasts, or say with repeats how it goes on"
            yield _at("series", name, says=f"cannot roll: it ends with the case's horizon; {advice}")
    if isinstance(uncertainty, Fan | TwoStage):
        for name in (name for name in paths if name not in rolling.forecasts):
            if any(isinstance(path.series.get(name), list) for path in uncertainty.paths):
                why = f"{shown(name)} is for the case's own dates; name it under forecasts"
                yield _at("uncertainty", "paths", says=f"cannot roll: {why}")


def _cycle_faults(given: ScenarioSet, rolling: Rolling) -> Iterator[Fault]:
    horizon, is_staged = given.horizon, isinstance(given.uncertainty, Independent)
    if rolling.repeats is None:
        if is_staged:
            yield _at("uncertainty", "stages", says="cannot roll unless repeats says how they go on")
        return
    edges = edges_of(horizon)
    if (hours := (edges[-1] - edges[0]) / 3600) < SHORTEST_CYCLE_HOURS[rolling.repeats]:
        message = f"the case's horizon has {hours:g} hours, which is less than a {rolling.repeats}"
        yield Fault(path="repeats", message=message)
    shapes = {
        (run.hours, run.calendar, len(run.block_hours or run.block_shares or [1])) for run in horizon.steps
    }
    lengths = [sum(run.block_hours) for run in horizon.steps if run.block_hours]
    # Months that are written out in hours are alike too.
    if len(shapes) > 1 or (lengths and max(lengths) > 1.15 * min(lengths)):
        yield Fault(path="repeats", message="needs steps that are all alike; push the series as forecasts")
    if is_staged and len(set(horizon.steps_per_stage or [])) > 1:
        yield Fault(path="repeats", message="needs stages that all have the same number of steps")


def _recipe_faults(given: ScenarioSet, recipe: Recipe, rolling: Rolling) -> Iterator[Fault]:
    for number, source in enumerate(recipe.sources):
        if isinstance(source, GivenPaths) or (isinstance(source, Gaussian) and source.scenarios):
            why = "its values are for the case's own dates; push them as the paths of a fan"
            yield _at("uncertainty", "sources", number, says=f"cannot roll: {why}")
    fitted = [each for each in goes_on_from_the_past(given) if isinstance(each, Autoregressive)]
    for name in (name for source in fitted for name in source.names) if recipe.known_steps else ():
        if name not in rolling.forecasts:
            why = (
                "every run would take the same values as known; name it under forecasts, or drop known_steps"
            )
            yield _at("series", name, says=f"cannot roll: {why}")
    if given.initial_state.recent_values:
        second = start_from(given.horizon, rolling, given.horizon.start + timedelta(seconds=1))
        if np.abs(edges_of(given.horizon) - second.timestamp()).min() > SAME_SECONDS:
            yield Fault(path="roll_by", message="must be whole steps, as recent_values has a value for each")


def forecast_faults(forecast: Forecast, rolling: Rolling, paths: dict[str, int]) -> Iterator[Fault]:
    """`paths` are the case's `path_counts`."""
    if (forecast.step_hours is None) == (forecast.calendar is None):
        yield Fault(path="step_hours", message="give exactly one of step_hours and calendar")
    if not forecast.series and not forecast.paths:
        yield Fault(path="series", message="is empty, and so is paths")
    given = [("series", name, [row]) for name, row in forecast.series.items()]
    for field, name, rows in given + [("paths", name, rows) for name, rows in forecast.paths.items()]:
        path, lengths = field_path(field, name), {len(row) if isinstance(row, list) else 0 for row in rows}
        if name not in rolling.forecasts:
            names = listed(list(map(shown, rolling.forecasts))) if rolling.forecasts else "none"
            yield Fault(path=path, message=f"is not among the replan's forecasts, which are {names}")
        elif field != (wanted := "paths" if name in paths else "series"):
            yield Fault(path=path, message=f"belongs under {wanted}, as in the case")
        elif len(rows) != paths.get(name, 1):
            yield Fault(
                path=path, message=f"has {counted(len(rows), 'path')}, and the case has {paths[name]}"
            )
        elif 0 in lengths or len(lengths) > 1:
            each = ", of the same length for every path" if field == "paths" else ""
            yield Fault(path=path, message=f"must be a list with an entry for each step{each}")
        elif any([] in row for row in rows if isinstance(row, list)):
            yield Fault(path=path, message="has an entry with no value")
        elif (
            max(lengths) * max(forecast.step_hours or LONGEST_HOURS[forecast.calendar or "day"], 1)
            > MOST_FORECAST_HOURS
        ):
            yield Fault(path=path, message="is far longer than any horizon")


def measurement_faults(measurement: Measurement, entries: dict[str, list[str]]) -> Iterator[Fault]:
    """`entries` has the names in the case's initial state, by kind."""
    given = [(kind, name) for kind in State.model_fields for name in getattr(measurement.state, kind)]
    if not given:
        yield Fault(path="state", message="is empty")
    for kind, name in given:
        if name not in entries[kind]:
            yield Fault(path=field_path("state", kind, name), message="is not in the case's initial_state")
    for name, stock in measurement.state.peak_contracts.items():
        fields = {field for field, value in stock if value is not None}
        if fields not in ({"storage_mwh"}, {"days", "mwh_per_day"}):
            message = "give either storage_mwh, or days and mwh_per_day"
            yield Fault(path=field_path("state", "peak_contracts", name), message=message)
    for name, unit in measurement.state.thermal_units.items():
        if unit.output_mw and not unit.on:
            path = field_path("state", "thermal_units", name, "output_mw")
            yield Fault(path=path, message="must be 0 for a unit that is off")
