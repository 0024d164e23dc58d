"""What knowing the future, and planning for not knowing it, are worth."""

from app.model.output import Output


class FirstRelease(Output):
    """What one plant lets through its turbines and its spillway in the first step."""

    asset: str
    unit: str
    planned: float
    """The mean, if even the first stage is uncertain."""
    mean: float
    """This and the rest are over the scenarios, each planned with foresight."""
    min: float
    max: float
    standard_deviation: float


class ValueOfInformation(Output):
    wait_and_see: float
    """The mean cost with foresight."""
    perfect_information: float
    """The objective less that."""
    stochastic_solution: float | None
    """What it would cost more to plan on the mean future, anew whenever something is learned. Null if that
    runs into a hard rule."""
    scenarios: int
    """How many were solved, or drawn."""
    perfect_information_margin: float | None = None
    stochastic_solution_margin: float | None = None
    """Both given for a sample: half the width of the 95 % confidence interval."""
    first_releases: list[FirstRelease]
