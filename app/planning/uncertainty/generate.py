"""Follows a recipe."""

from collections.abc import Callable
from math import prod

from app.model.checks.recipe import check_size
from app.model.checks.report import Report, Spot
from app.model.faults import InvalidInputError
from app.model.generation import Generation
from app.model.recipe import Recipe
from app.model.result import PlanningError
from app.model.scenario_set import ScenarioSet
from app.planning.uncertainty import writing
from app.planning.uncertainty.process import Process
from app.planning.uncertainty.reshaping import Reshaped, reshape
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
    generation = process.generation()
    poll()
    drawn, weights = process.sample(0, recipe.paths), process.weights(0, recipe.paths)
    if recipe.is_reshaped:
        reshaped = reshape(process, drawn, weights / weights.sum(), poll)
        uncertainty, generation = reshaped.uncertainty, _reported(generation, recipe, reshaped)
    else:
        uncertainty = writing.fan(drawn, weights, process.labels(0, recipe.paths), process.timeline)
    return scenario_set.model_copy(update={"uncertainty": uncertainty}), generation


def _reported(generation: Generation, recipe: Recipe, reshaped: Reshaped) -> Generation:
    parts, kept = reshaped.parts, reshaped.kept
    shifted = [
        name
        for name, each in kept.items()
        if abs(each.mean - each.drawn_mean) > _MOVED_MEAN * max(abs(each.drawn_mean), each.drawn_deviation)
    ]
    narrowed = [name for name, each in kept.items() if each.deviation < _NARROWED * each.drawn_deviation]
    notes = [
        *generation.notes,
        *note(shifted, f"the scenarios' mean is over {_MOVED_MEAN:.0%} from that of the paths drawn"),
        *note(narrowed, f"the scenarios have under {_NARROWED:.0%} of the spread of the paths drawn"),
    ]
    if (fewest := min(part.scenarios for part in parts)) < recipe.scenarios:
        notes.append(f"Paths coincide, which leaves {fewest:,} of {recipe.scenarios:,} scenarios.")
    scenarios, nodes = prod(part.scenarios for part in parts), sum(part.nodes for part in parts)
    return generation.model_copy(
        update={"scenarios": scenarios, "nodes": nodes, "parts": parts, "kept": kept, "notes": notes}
    )
