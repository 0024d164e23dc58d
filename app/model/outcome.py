"""One of several things that may happen."""

from pydantic import Field

from app.model.base import Input, Name, Probability, SeriesValues


class Outcome(Input):
    name: Name | None = None
    probability: Probability | None = None
    series: dict[Name, SeriesValues] = Field(default_factory=dict)
    """Values for the steps of the stage; for a path, those of the whole horizon."""
