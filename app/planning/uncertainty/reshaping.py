"""Turns the paths drawn into a smaller fan, a tree or subtrees, and measures what is lost."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.branching import subtree_stages, subtree_widths
from app.model.generation import Kept, Part
from app.model.recipe import Autoregressive, Recipe
from app.model.uncertainty import MemoryLoss, Subtree, Tree, Uncertainty
from app.planning.uncertainty import writing
from app.planning.uncertainty.bundling import backward_tree, forward_tree
from app.planning.uncertainty.process import Process
from app.planning.uncertainty.reduction import Poll, whole_numbers

Paths = Mapping[str, Floats]
"""Each series by path and slot."""


class Reshaped(NamedTuple):
    uncertainty: Uncertainty
    parts: list[Part]
    kept: dict[str, Kept]


def reshape(process: Process, drawn: Paths, chances: Floats, poll: Poll) -> Reshaped:
    """Each subtree is made of its own stretch of the same paths, so it has their law with the past unseen."""
    recipe, timeline = process.recipe, process.timeline
    first_slot = timeline.first_slot[timeline.first_step]
    moved = {name: np.empty_like(values) for name, values in drawn.items()}
    subtrees, parts = [], []
    for stages in subtree_stages(recipe, timeline):
        bounds = first_slot[stages.start : stages.stop + 1]
        slots = slice(bounds[0], bounds[-1])
        before, hours = {name: values[:, slots] for name, values in drawn.items()}, timeline.slot_hours[slots]
        widths = subtree_widths(recipe, timeline, stages)
        leaders = _leaders(recipe, _points(before, chances, hours), bounds - bounds[0], chances, widths, poll)
        after = _led(recipe, before, np.repeat(leaders, np.diff(bounds), axis=1), chances)
        for name, values in after.items():
            moved[name][:, slots] = values
        leaves, example, leaf = np.unique(leaders[:, -1], return_index=True, return_inverse=True)
        scenarios, mass = (
            {name: values[example] for name, values in after.items()},
            np.bincount(leaf, chances).astype(float),
        )
        nodes, count = writing.tree_nodes(scenarios, mass, stages, timeline, poll)
        subtrees.append(Subtree.model_construct(nodes=nodes))
        distance = _distance(before, after, chances, hours)
        parts.append(Part(stages=len(stages), scenarios=count, nodes=len(nodes), distance=distance))
    kept = {name: _kept(drawn[name], moved[name], chances, timeline.slot_hours) for name in drawn}
    if recipe.memory_loss_after_steps:
        return Reshaped(MemoryLoss.model_construct(kind="memory_loss", subtrees=subtrees), parts, kept)
    if recipe.tree:
        return Reshaped(Tree.model_construct(kind="tree", nodes=nodes), parts, kept)
    labels = process.labels(0, recipe.paths)
    return Reshaped(writing.fan(scenarios, mass, [labels[path] for path in leaves], timeline), parts, kept)


def _leaders(
    recipe: Recipe, points: Floats, ends: Ints, chances: Floats, widths: list[int], poll: Poll
) -> Ints:
    shape = recipe.tree or recipe.reduction
    if shape is None:
        return np.tile(np.arange(len(points))[:, np.newaxis], len(widths))
    build = forward_tree if shape.method == "forward" else backward_tree
    return build(
        whole_numbers(points.reshape(len(points), -1)), ends * points.shape[2], chances, widths, poll
    )


def _led(recipe: Recipe, paths: Paths, leaders: Ints, chances: Floats) -> Paths:
    """The values of each path's leaders.

    Central paths are the ones kept, and those of a log-normal series lack its floods: on real rivers, up to a
    fourteenth of the water. So each step of such a series is scaled back to the mean of the paths drawn.
    """
    led = {name: np.take_along_axis(values, leaders, axis=0) for name, values in paths.items()}
    for source in recipe.sources:
        if isinstance(source, Autoregressive) and source.noise == "log_normal":
            for name in source.names:
                wanted, mean = _mean(paths[name], chances), _mean(led[name], chances)
                off = (wanted != mean) & (mean > 0) & (paths[name].min(axis=0) >= 0)
                led[name][:, off] = np.clip(led[name][:, off] * (wanted[off] / mean[off]), *source.limits)
    return led


def _points(paths: Paths, chances: Floats, hours: Floats) -> Floats:
    """By path, slot and series. Every series that varies counts alike, and every hour."""
    apart = [values - _mean(values, chances) for values in paths.values()]
    return np.stack(
        [each * np.sqrt(hours / (_square(each, chances, hours) or 1.0)) for each in apart], axis=2
    )


def _distance(before: Paths, after: Paths, chances: Floats, hours: Floats) -> float:
    shares = [
        _square(after[name] - values, chances, hours) / variance
        for name, values in before.items()
        if (variance := _square(values - _mean(values, chances), chances, hours))
    ]
    return float(np.sqrt(np.mean(shares))) if shares else 0.0


def _kept(drawn: Floats, moved: Floats, chances: Floats, hours: Floats) -> Kept:
    before, after = _mean(drawn, chances), _mean(moved, chances)
    return Kept(
        drawn_mean=np.average(before, weights=hours),
        mean=np.average(after, weights=hours),
        drawn_deviation=_square(drawn - before, chances, hours) ** 0.5,
        deviation=_square(moved - after, chances, hours) ** 0.5,
    )


def _mean(values: Floats, chances: Floats) -> Floats:
    """By slot. Taken about the first path, so that it is exact where all paths agree."""
    return np.asarray(values[0] + np.einsum("p,pt->t", chances, values - values[0]))


def _square(values: Floats, chances: Floats, hours: Floats) -> float:
    """The mean square over paths and hours."""
    return float(np.einsum("p,pt,t->", chances, values**2, hours / hours.sum()))
