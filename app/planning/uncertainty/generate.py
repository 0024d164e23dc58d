"""Follows a recipe."""

from collections.abc import Callable, Mapping
from math import prod

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.branching import subtree_stages, subtree_widths
from app.model.checks.recipe import check_size
from app.model.checks.report import Report, Spot
from app.model.faults import InvalidInputError
from app.model.generation import Generation, Kept, Part
from app.model.recipe import Recipe
from app.model.result import PlanningError
from app.model.scenario_set import ScenarioSet
from app.model.timeline import Timeline
from app.model.uncertainty import MemoryLoss, Subtree, Tree, Uncertainty
from app.planning.uncertainty import writing
from app.planning.uncertainty.bundling import backward_tree, forward_tree
from app.planning.uncertainty.process import Process
from app.planning.uncertainty.reduction import Poll, whole_numbers
from app.planning.uncertainty.sources import note

_MOVED_MEAN = 0.03
_NARROWED = 0.75


def generate(
    scenario_set: ScenarioSet, stop: Callable[[], bool] | None = None
) -> tuple[ScenarioSet, Generation]:
    """The same scenario set, with the recipe's fan, tree or subtrees in its place.

    Raises `PlanningError` once `stop` is true, and `InvalidInputError` if the scenarios cannot be held.
    """

    def poll() -> None:
        if stop is not None and stop():
            raise PlanningError("no_plan", "The run was stopped while its scenarios were being generated.")

    poll()
    process = Process.of(scenario_set)
    recipe, at = process.recipe, Spot(Report(), ("uncertainty",))
    check_size(at, recipe, process.timeline)  # a fan may be too large to hold, and yet be simulated
    if at.report.count:
        raise InvalidInputError(at.report.faults())
    poll()
    drawn, weights = process.sample(0, recipe.paths), process.weights(0, recipe.paths)
    poll()
    generation = process.generation()
    if recipe.is_reshaped:
        uncertainty, generation = _reshape(process, drawn, weights / weights.sum(), generation, poll)
    else:
        uncertainty = writing.fan(drawn, weights, process.labels(0, recipe.paths), process.timeline)
    return scenario_set.model_copy(update={"uncertainty": uncertainty}), generation


def _reshape(
    process: Process, drawn: Mapping[str, Floats], chances: Floats, generation: Generation, poll: Poll
) -> tuple[Uncertainty, Generation]:
    """Each subtree is made of its own stretch of the same paths, so it has their law with the past unseen."""
    recipe, timeline = process.recipe, process.timeline
    first_slot = timeline.first_slot[timeline.first_step]
    moved = {name: values.copy() for name, values in drawn.items()}
    subtrees, parts = [], []
    for stages in subtree_stages(recipe, timeline):
        bounds = first_slot[stages.start : stages.stop + 1]
        slots = np.arange(bounds[0], bounds[-1])
        points = _points([values[:, slots] for values in drawn.values()], chances, timeline.slot_hours[slots])
        leaders = _leaders(points, bounds - bounds[0], chances, recipe, timeline, stages, poll)
        by_slot = np.repeat(leaders, np.diff(bounds), axis=1)
        for name, values in drawn.items():
            moved[name][:, slots] = values[by_slot, slots]
        _, example, scenario = np.unique(leaders[:, -1], return_index=True, return_inverse=True)
        kept, mass = {name: values[example] for name, values in moved.items()}, np.bincount(scenario, chances)
        nodes, leaves = writing.tree_nodes(kept, mass, stages, timeline, poll)
        subtrees.append(Subtree.model_construct(nodes=nodes))
        distance = _distance(points, by_slot, chances)
        parts.append(Part(stages=len(stages), scenarios=leaves, nodes=len(nodes), distance=distance))
    uncertainty: Uncertainty
    if recipe.memory_loss_after_steps:
        uncertainty = MemoryLoss.model_construct(kind="memory_loss", subtrees=subtrees)
    elif recipe.tree:
        uncertainty = Tree.model_construct(kind="tree", nodes=subtrees[0].nodes)
    else:
        labels = process.labels(0, recipe.paths)
        uncertainty = writing.fan(kept, mass, [labels[path] for path in leaders[example, -1]], timeline)
    series = {name: _kept(drawn[name], moved[name], chances, timeline.slot_hours) for name in drawn}
    return uncertainty, _reported(generation, recipe, parts, series)


def _points(series: list[Floats], chances: Floats, hours: Floats) -> Floats:
    """By path, slot and series. Every series that varies counts alike, and every hour."""
    points = np.zeros((len(chances), len(hours), len(series)))
    for column, values in enumerate(series):
        apart = values - values[0]  # first, so that what never varies is exactly zero
        apart = (apart - np.einsum("p,pt->t", chances, apart)) * np.sqrt(hours)
        points[..., column] = apart / (np.sqrt(np.einsum("p,pt,pt->", chances, apart, apart)) or 1.0)
    return points


def _leaders(
    points: Floats, ends: Ints, chances: Floats, recipe: Recipe, timeline: Timeline, stages: range, poll: Poll
) -> Ints:
    shape = recipe.tree or recipe.reduction
    if shape is None:
        return np.tile(np.arange(len(points))[:, np.newaxis], len(stages))
    build = forward_tree if shape.method == "forward" else backward_tree
    flat = whole_numbers(points.reshape(len(points), -1))
    return build(flat, ends * points.shape[2], chances, subtree_widths(recipe, timeline, stages), poll)


def _distance(points: Floats, leaders: Ints, chances: Floats) -> float:
    moves = points[leaders, np.arange(points.shape[1])] - points
    lost, whole = (np.einsum("p,pts,pts->", chances, each, each) for each in (moves, points))
    return float(np.sqrt(lost / whole)) if whole else 0.0


def _kept(drawn: Floats, moved: Floats, chances: Floats, hours: Floats) -> Kept:
    def measure(values: Floats) -> tuple[float, float]:
        apart = values - values[0]
        shift = np.average(apart, axis=0, weights=chances)
        variance = np.average((apart - shift) ** 2, axis=0, weights=chances)
        return np.average(values[0] + shift, weights=hours), np.average(variance, weights=hours) ** 0.5

    (drawn_mean, drawn_deviation), (mean, deviation) = measure(drawn), measure(moved)
    return Kept(drawn_mean=drawn_mean, mean=mean, drawn_deviation=drawn_deviation, deviation=deviation)


def _reported(generation: Generation, recipe: Recipe, parts: list[Part], kept: dict[str, Kept]) -> Generation:
    shifted = [
        name
        for name, each in kept.items()
        if abs(each.mean - each.drawn_mean) > _MOVED_MEAN * max(abs(each.drawn_mean), each.drawn_deviation)
    ]
    narrowed = [name for name, each in kept.items() if each.deviation < _NARROWED * each.drawn_deviation]
    notes = [
        *generation.notes,
        *note(
            shifted, f"the mean of the scenarios kept is over {_MOVED_MEAN:.0%} from that of the paths drawn"
        ),
        *note(narrowed, f"the scenarios kept have under {_NARROWED:.0%} of the spread of the paths drawn"),
    ]
    if (fewest := min(part.scenarios for part in parts)) < recipe.scenarios:
        notes.append(
            f"Paths coincide, which leaves {fewest:,} of the {recipe.scenarios:,} scenarios asked for."
        )
    figures = {
        "scenarios": prod(part.scenarios for part in parts),
        "nodes": sum(part.nodes for part in parts),
    }
    return generation.model_copy(update={**figures, "parts": parts, "kept": kept, "notes": notes})
