"""A scenario set: the horizon, the initial state, the series and their uncertainty."""

from typing import Literal

from pydantic import AwareDatetime, Field

from app.model.base import Count, Input, Name, Positive, Probability, SeriesValues, Text
from app.model.future import FutureCost
from app.model.recipe import Recipe
from app.model.state import State
from app.model.uncertainty import Risk, Uncertainty


class Steps(Input):
    """A run of like steps. Exactly one of `hours`, `calendar` and `block_hours` gives their length."""

    count: Count = 1
    hours: Positive | None = None
    calendar: Literal["day", "week", "month"] | None = None
    """Follows the clock of the horizon's time zone, so a day may have 23 or 25 hours."""
    block_hours: list[Positive] | None = Field(default=None, min_length=1)
    """Load blocks, whose hours add up to the step."""
    block_shares: list[Probability] | None = Field(default=None, min_length=1)
    """Load blocks as shares of `hours` or `calendar`, adding up to one."""


class Horizon(Input):
    start: AwareDatetime
    time_zone: Name = "UTC"
    """An IANA name, used for calendar steps and for display."""
    steps: list[Steps] = Field(min_length=1)
    steps_per_stage: list[Count] | None = None
    """How many steps each stage has. By default each step is a stage."""
    discount_rate_per_year: float = Field(default=0.0, strict=True, ge=0, le=10)
    """A step's costs are discounted from its start, final targets and values from the horizon's end.
    A year is 8,760 hours."""


class ScenarioSet(Input):
    name: Name | None = None
    description: Text | None = None
    horizon: Horizon
    initial_state: State = Field(default_factory=State)
    series: dict[Name, SeriesValues] = Field(default_factory=dict)
    """Each is one number, or an entry per step: a number, or a list with one per block."""
    uncertainty: Uncertainty | None = None
    risk: Risk | None = None
    """With none, the expected cost is minimised."""
    future_costs: list[FutureCost] = Field(default_factory=list)
    """What the time after the horizon will cost, given the final storage. They add up."""

    @property
    def uncertainty_kind(self) -> str:
        return "none" if self.uncertainty is None else self.uncertainty.kind

    @property
    def generated_kind(self) -> str:
        """The kind of uncertainty once a recipe has been followed."""
        recipe = self.uncertainty
        return recipe.generated_kind if isinstance(recipe, Recipe) else self.uncertainty_kind
