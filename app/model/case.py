"""A case: one system and one scenario set in a single document."""

from typing import Any, Literal

from app.model.base import Input
from app.model.scenario_set import ScenarioSet
from app.model.system import System


class Case(Input):
    format_version: Literal[1]
    system: System
    scenario_set: ScenarioSet

    def document(self) -> dict[str, Any]:
        """The case as JSON data, with only the fields that were given."""
        return self.model_dump(mode="json", exclude_unset=True)
