"""What knowing the future, and planning for not knowing it, are worth."""

from app.model.output import Output


class ValueOfInformation(Output):
    wait_and_see: float
    """The mean cost with foresight."""
    perfect_information: float
    """The objective less that."""
    stochastic_solution: float | None
    """What planning on the mean scenario would cost more."""
