"""A policy: what a method learned, with the case it learned it on, so that it can decide in any state."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import Field

from app.model.base import Input, Name
from app.model.case import Case
from app.model.rules.bellman import BellmanValues
from app.model.rules.cuts import Cuts
from app.model.rules.rolling import RollingRule
from app.model.rules.schedule import FixedSchedule
from app.model.timeline import Timeline

Rule = Annotated[Cuts | BellmanValues | RollingRule | FixedSchedule, Field(discriminator="kind")]

LEARNED_BY = {
    "cuts": "sddp",
    "bellman_values": "stabilized-dual",
    "rolling": "rolling-horizon",
    "schedule": "robust",
}
"""The method that leaves each kind of rule, and knows how to follow it."""


class Policy(Input):
    format_version: Literal[1]
    method: Name
    options: dict[str, Any]
    case: Case
    rule: Rule

    def document(self) -> dict[str, Any]:
        """The policy as JSON data, from which `parse_policy` gives it back exactly."""
        return self.model_dump(mode="json", exclude_unset=True)

    @property
    def cycle_stages(self) -> int | None:
        """How many of its last stages repeat for ever, if any do."""
        return getattr(self.rule, "cycle_stages", None)

    def timeline_until(self, instant: datetime) -> Timeline:
        """Its stages. Those of a periodic policy are repeated until they reach the instant."""
        extended = getattr(self.rule, "horizon_until", None) if self.cycle_stages else None
        return Timeline.of(extended(self.case, instant) if extended else self.case.scenario_set.horizon)
