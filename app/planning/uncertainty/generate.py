"""Follows a recipe."""

from app.model.generation import Generation
from app.model.scenario_set import ScenarioSet


def generate(scenario_set: ScenarioSet) -> tuple[ScenarioSet, Generation]:
    """The same scenario set, with the recipe's fan, tree or subtrees in its place."""
    raise NotImplementedError
