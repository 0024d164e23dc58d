"""Checks a recipe without following it."""

import numpy as np

from app.model.branching import known_stages, subtree_stages, subtree_widths
from app.model.checks import sources
from app.model.checks.limits import MOST_FAN_NODES, MOST_LINKS, MOST_REDUCED_PATHS, MOST_VALUES, fits
from app.model.checks.report import Spot
from app.model.checks.sources import Clock
from app.model.checks.unreadable import UNREADABLE, numbered, rule
from app.model.checks.wording import counted, shown
from app.model.recipe import Autoregressive, Gaussian, GivenPaths, Outages, Recipe, Resampled, Source
from app.model.scenario_set import ScenarioSet
from app.model.seasons import Periods
from app.model.timeline import Timeline


def check_recipe(at: Spot, scenario_set: ScenarioSet, recipe: Recipe, clock: Clock | None) -> None:
    """`at` is the scenario set."""
    recipe_at = at / "uncertainty"
    for number, source in numbered(recipe.sources):
        if not (source_at := recipe_at / "sources" / number).faulty_within:
            _check_source(source_at, recipe_at / "paths", source, recipe, clock)
        if not source_at.faulty_within:
            _check_start(at, source, recipe, scenario_set, clock)
    _check_together(recipe_at / "sources", recipe)
    _check_scenarios(recipe_at, recipe)
    if clock:
        _check_models_size(recipe_at / "sources", recipe, clock.timeline)
        _check_known_steps(recipe_at / "known_steps", recipe, clock.timeline)
        _check_losses(recipe_at / "memory_loss_after_steps", recipe, clock.timeline)
        if not recipe_at.faulty_within:
            _check_branching(recipe_at / "tree" / "branch_at_stages", recipe, clock.timeline)
        if not recipe_at.faulty_within and recipe.is_reshaped:
            check_size(recipe_at, recipe, clock.timeline)


def check_size(at: Spot, recipe: Recipe, timeline: Timeline) -> None:
    """For a recipe whose paths are all held at once."""
    series = len({name for source in recipe.sources for name in source.names})
    values = recipe.paths * timeline.slots * series
    if fits(at / "paths", values, MOST_VALUES, "values (paths x blocks x series)"):
        nodes = sum(sum(subtree_widths(recipe, timeline, each)) for each in subtree_stages(recipe, timeline))
        if fits(at, nodes, MOST_FAN_NODES, "nodes"):
            fits(at, nodes * series, MOST_LINKS, "entries (nodes x series)")


@rule
def _check_source(at: Spot, paths_at: Spot, source: Source, recipe: Recipe, clock: Clock | None) -> None:
    match source:
        case Autoregressive():
            sources.check_autoregressive(at, source, clock)
        case Gaussian():
            sources.check_gaussian(at, source, clock)
        case Outages():
            sources.check_outages(at, source, clock)
        case Resampled():
            if (years := sources.check_resampled(at, source, clock)) and source.order == "historical":
                _check_rounds(paths_at, recipe.paths, years, "usable years of the record")
        case GivenPaths():
            _check_rounds(paths_at, recipe.paths, len(source.paths), "given paths")


def _check_rounds(at: Spot, paths: int, count: int, what: str) -> None:
    if paths % count:
        at.fault(f"is {paths:,}, but the {count:,} {what} are taken in turn; write {count} or a multiple")


@rule
def _check_together(at: Spot, recipe: Recipe) -> None:
    owner: dict[str, int] = {}
    for number, source in enumerate(recipe.sources):
        for name in source.names:
            if name in owner:
                (at / number).fault(f"draws {shown(name)}, which sources[{owner[name]}] draws already")
            owner[name] = number
    models = [(at / n, each) for n, each in enumerate(recipe.sources) if isinstance(each, Autoregressive)]
    for spot, model in models:
        if model.noise != (noise := models[0][1].noise):
            (spot / "noise").fault(f"must be '{noise}': all autoregressive sources take one kind of noise")
    for number in [n for n, each in enumerate(recipe.sources) if isinstance(each, GivenPaths)][1:]:
        (at / number).fault("is a second source of given paths; put all their series in one")


@rule
def _check_start(
    at: Spot, source: Source, recipe: Recipe, scenario_set: ScenarioSet, clock: Clock | None
) -> None:
    """What a source needs from the scenario set's own series and from the recent values."""
    known, own = recipe.known_steps, scenario_set.series
    for name in source.names:
        if name in own:
            if known and not (at / "series" / name).faulty_within:
                _check_known(at / "series" / name, source, own[name], known)
        elif isinstance(source, Gaussian) and source.covariance:
            (at / "series" / name).fault("is missing: it is the mean of a gaussian source")
        elif known and not isinstance(source, Outages):
            (at / "series" / name).fault(f"is missing: known_steps takes {counted(known, 'step')} from it")
    if isinstance(source, Autoregressive):
        recent, recent_at = scenario_set.initial_state.recent_values, at / "initial_state" / "recent_values"
        for column, name in enumerate(source.names):
            if source.noise == "log_normal":
                sources.check_not_negative(recent_at / name, dict(enumerate(recent.get(name, []))))
            if clock and len(recent.get(name, [])) < (needed := _reach_back(source, column, known, clock)):
                (recent_at / name).fault(f"needs {counted(needed, 'value')}, for the lags of its model")


def _reach_back(source: Autoregressive, column: int, known: int, clock: Clock) -> int:
    """How many periods before the horizon a model with given parameters looks at."""
    if source.parameters is None:
        return 0
    seasons = source.parameters.seasons
    of_step = Periods.of_horizon(source.parameters.period, clock.timeline, clock.zone).season
    orders = [max((k + 1 for k, row in enumerate(s.lags) if row[column]), default=0) for s in seasons]
    reach = np.array(orders)[of_step % len(seasons)] - np.arange(len(of_step))
    return int(reach[known:].max(initial=0))


def _check_known(at: Spot, source: Source, values: float | list[float | list[float]], known: int) -> None:
    if values is UNREADABLE or isinstance(source, GivenPaths | Resampled):
        return
    if isinstance(source, Gaussian) and source.covariance:
        return
    entries = values[:known] if isinstance(values, list) else [values]
    for step, entry in enumerate(entries):
        spot, is_last = at / step if isinstance(values, list) else at, step == len(entries) - 1
        if isinstance(entry, list):
            spot.fault("must be one number: its source draws one value a step", "blocks")
        elif isinstance(source, Autoregressive):
            if source.noise == "log_normal" and entry < 0:
                spot.fault(f"is {shown(entry)}, but log_normal noise takes no negative values", "sign")
        elif isinstance(source, Outages) and is_last and not _is_whole_share(entry, source.groups):
            spot.fault(f"is {shown(entry)}, which is no whole number of the {source.groups:,} groups")


def _is_whole_share(share: float, groups: int) -> bool:
    return 0 <= share <= 1 and abs(share * groups - round(share * groups)) < 0.01


@rule
def _check_scenarios(at: Spot, recipe: Recipe) -> None:
    if recipe.tree and recipe.reduction:
        at.fault("takes only one of tree or reduction, but has both")
    elif recipe.tree or recipe.reduction:
        fits(at / "paths", recipe.paths, MOST_REDUCED_PATHS, "paths to compare with each other")
        if recipe.scenarios > recipe.paths:
            spot = at / ("tree" if recipe.tree else "reduction") / "scenarios"
            spot.fault(f"is {recipe.scenarios:,}, but must be at most paths ({recipe.paths:,})")


@rule
def _check_models_size(at: Spot, recipe: Recipe, timeline: Timeline) -> None:
    models = [source for source in recipe.sources if isinstance(source, Autoregressive)]
    series = sum(len(model.names) for model in models)
    fits(at, timeline.steps * series**2, MOST_VALUES, "covariances (steps x series x series)")


@rule
def _check_known_steps(at: Spot, recipe: Recipe, timeline: Timeline) -> None:
    if recipe.known_steps > timeline.steps:
        at.fault(f"is {recipe.known_steps:,}, but the horizon has {counted(timeline.steps, 'step')}")


@rule
def _check_losses(at: Spot, recipe: Recipe, timeline: Timeline) -> None:
    before, ends = 0, set(timeline.first_step.tolist())
    for number, steps in enumerate(recipe.memory_loss_after_steps):
        if steps <= before:
            (at / number).fault(f"must be above the one before ({before:,}): each counts from the start")
        elif steps >= timeline.steps:
            (at / number).fault(f"is {steps:,}, but must be below the horizon's {timeline.steps:,} steps")
        elif steps not in ends:
            (at / number).fault(f"is {steps:,}, which is within a stage; memory is lost between stages")
        before = steps


def _check_branching(at: Spot, recipe: Recipe, timeline: Timeline) -> None:
    turns = recipe.tree.branch_at_stages if recipe.tree else None
    if turns is None:
        return
    known = known_stages(recipe, timeline)
    for number, stage in enumerate(turns):
        if number and stage <= turns[number - 1]:
            (at / number).fault(f"must be above the one before ({turns[number - 1]}), but is {stage}")
        elif stage < known:
            (at / number).fault(f"is {stage}, but that stage is known; the first that is not is {known}")
        elif stage >= timeline.stages:
            (at / number).fault(f"is {stage}, but the stages are numbered 0 to {timeline.stages - 1}")
    for stages in [] if at.faulty_within else subtree_stages(recipe, timeline):
        if stages.stop > known and not any(stage in stages for stage in turns):
            at.fault(f"has none of the stages {stages[0]} to {stages[-1]}, so their subtree cannot branch")
