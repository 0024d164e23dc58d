"""How many nodes a recipe asks for at each stage."""

import numpy as np

from app.model.recipe import Recipe
from app.model.timeline import Timeline


def known_stages(recipe: Recipe, timeline: Timeline) -> int:
    """The stages that have only known steps."""
    return int(np.searchsorted(timeline.first_step, recipe.known_steps, side="right")) - 1


def subtree_stages(recipe: Recipe, timeline: Timeline) -> list[range]:
    """The stages between one memory loss and the next; with none, all of them."""
    losses = np.searchsorted(timeline.first_step, recipe.memory_loss_after_steps).tolist()
    return [range(first, end) for first, end in zip([0, *losses], [*losses, timeline.stages], strict=True)]


def subtree_widths(recipe: Recipe, timeline: Timeline, stages: range) -> list[int]:
    """A tree's width grows as a power of the time gone by, and is taken at the end of each unbranched run."""
    first = min(max(known_stages(recipe, timeline), stages.start), stages.stop)
    widths = [1] * (first - stages.start)
    if recipe.tree is None:
        return widths + [recipe.scenarios] * (stages.stop - first)
    allowed = recipe.tree.branch_at_stages
    turns = [stage for stage in allowed or stages if first <= stage < stages.stop]
    widths += [1] * ([*turns, stages.stop][0] - first)
    for turn, end in zip(turns, [*turns[1:], stages.stop], strict=False):
        gone = (end - turns[0]) / (stages.stop - turns[0])
        widths += [max(1, round(recipe.scenarios * gone ** (1 / recipe.tree.density - 1)))] * (end - turn)
    return widths


def tree_widths(recipe: Recipe, timeline: Timeline) -> list[int]:
    """The histories at each stage with every scenario written out. Paths that coincide make them fewer."""
    widths: list[int] = []
    for stages in subtree_stages(recipe, timeline):
        before = widths[-1] if widths else 1
        widths += [before * width for width in subtree_widths(recipe, timeline, stages)]
    return widths
