"""What a policy is asked, to say what to do now."""

from pydantic import AwareDatetime, Field

from app.model.base import Input, Name, SeriesValues
from app.model.state import State


class DecisionRequest(Input):
    time: AwareDatetime
    """The start of one of the policy's stages."""
    state: State
    """At that time."""
    observed: dict[Name, SeriesValues] = Field(default_factory=dict)
    """Each uncertain series over the steps of that stage. Any other replaces the policy's values."""
