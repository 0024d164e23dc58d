"""Changes to a series wherever the case gives it: its own values, the outcomes and a recipe's sources."""

from collections import defaultdict
from itertools import cycle, islice
from typing import Any

from app.model.checks.report import Path, Report, Spot
from app.model.checks.uses import find_uses
from app.model.checks.wording import shown
from app.model.faults import Fault, InvalidInputError
from app.model.system import System
from app.services.editing import Document
from app.services.editing.outcomes import alternatives


def uses_of_series(system: System) -> dict[str, list[Path]]:
    """By series, the fields of the system that name it."""
    uses = defaultdict(list)
    for use in find_uses(Spot(Report()), system):
        uses[use.series].append(use.at.path)
    return dict(uses)


def sources_of(scenario_set: Document) -> list[Document]:
    sources: list[Document] = (scenario_set.get("uncertainty") or {}).get("sources", [])
    return sources


def drawn_by(source: Document) -> list[str]:
    if source["kind"] == "paths":
        return list(dict.fromkeys(name for path in source["paths"] for name in path.get("series", {})))
    holder = source.get("parameters") or source.get("history")
    return list(holder["series"]) if holder else [source["series"]]


def uncertain_series(scenario_set: Document) -> list[str]:
    drawn = [name for source in sources_of(scenario_set) for name in drawn_by(source)]
    return list(dict.fromkeys([*drawn, *(name for table in _in_outcomes(scenario_set) for name in table)]))


def series_names(scenario_set: Document) -> list[str]:
    return list(dict.fromkeys([*scenario_set.get("series", {}), *uncertain_series(scenario_set)]))


def remove_series(scenario_set: Document, name: str) -> None:
    """With the last uncertain series goes the uncertainty."""
    was_uncertain = name in uncertain_series(scenario_set)
    for table in _tables(scenario_set):
        table.pop(name, None)
    sources = sources_of(scenario_set)
    for model in filter(None, (source.get("parameters") for source in sources)):
        if name in model["series"]:
            _remove_from_model(model, model["series"].index(name))
    sources[:] = [source for source in sources if set(drawn_by(source)) - {name}]
    if was_uncertain and not uncertain_series(scenario_set):
        del scenario_set["uncertainty"]


def scale_series(scenario_set: Document, name: str, factor: float) -> None:
    """In every scenario, and in what a recipe draws it from. `factor` is above zero."""
    for source in sources_of(scenario_set):
        if name in drawn_by(source):
            _scale_source(source, name, factor)
    for table in _tables(scenario_set):
        if name in table:
            table[name] = _times(table[name], factor)


def refit(scenario_set: Document, old_steps: int, steps: int, repeat: bool) -> None:
    """Cuts the lists that span the horizon, or lengthens them from their start or with their last entry."""
    given = scenario_set.get("uncertainty") or {}
    paths = [
        path for group in alternatives(scenario_set) if group.path[-1] == "paths" for path in group.outcomes
    ]
    tables = [owner.get("series", {}) for owner in (scenario_set, *paths)]
    lists = [values for table in tables for values in table.values()]
    if not scenario_set["horizon"].get("steps_per_stage") and given.get("kind") == "independent":
        lists.append(given["stages"])
    for values in lists:
        if isinstance(values, list) and len(values) == old_steps:
            values[:] = (
                list(islice(cycle(values), steps)) if repeat else (values + values[-1:] * steps)[:steps]
            )


def _in_outcomes(scenario_set: Document) -> list[Document]:
    return [outcome.get("series", {}) for group in alternatives(scenario_set) for outcome in group.outcomes]


def _tables(scenario_set: Document) -> list[Document]:
    """All that holds values by the name of a series."""
    histories = [source["history"]["series"] for source in sources_of(scenario_set) if source.get("history")]
    recent = scenario_set.get("initial_state", {}).get("recent_values", {})
    return [scenario_set.get("series", {}), recent, *histories, *_in_outcomes(scenario_set)]


def _times(values: Any, factor: float) -> Any:
    if isinstance(values, list):
        return [_times(each, factor) for each in values]
    return None if values is None else float(f"{values * factor:.15g}")  # 160 x 1.1 is 176, with no dust


def _scale_source(source: Document, name: str, factor: float) -> None:
    limits = [key for key in ("floor", "ceiling") if source.get(key)]
    if source["kind"] == "outages" or (limits and len(drawn_by(source)) > 1):
        why = "shares its floor or ceiling with other series" if limits else "is drawn from outages"
        raise InvalidInputError([Fault(path="factor", message=f"cannot apply, as {shown(name)} {why}")])
    for key, power in (*((key, 1) for key in limits), ("scenarios", 1), ("covariance", 2)):
        if source.get(key):
            source[key] = _times(source[key], factor**power)
    if model := source.get("parameters"):
        place = model["series"].index(name)
        for season in model["seasons"]:
            season["intercept"][place] *= factor
            if source.get("noise") != "log_normal":  # which multiplies, and so has no scale
                season["covariance"][place] = [each * factor for each in season["covariance"][place]]
                for row in season["covariance"]:
                    row[place] *= factor


def _remove_from_model(model: Document, place: int) -> None:
    del model["series"][place]
    for season in model["seasons"]:
        del season["covariance"][place]
        rows = [season["intercept"], season.get("log_mean"), *season.get("lags", []), *season["covariance"]]
        for row in filter(None, rows):
            del row[place]
