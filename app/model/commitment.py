"""On/off decisions, and what comes with them. They need steps without blocks."""

from pydantic import Field, StrictBool

from app.model.base import Amount, Input, Name, NonNegative, Positive, Quantity, Switch, Tally


class StartCategory(Input):
    hours_off: NonNegative
    cost: NonNegative


class Cooling(Input):
    """A start after t hours off costs `cold_cost` x (1 - exp(-t / `time_constant_hours`))."""

    cold_cost: NonNegative
    time_constant_hours: Positive


class OutputLevel(Input):
    output_mw: Positive
    min_hours: NonNegative = 0.0
    """How long the unit stays here before it may move to another level or stop."""


class Commitment(Input):
    """Makes a unit either on, between its limits, or off, at zero output and no cost.

    It switches only between steps. Nothing is required of it after the last step.
    """

    no_load_cost_per_hour: Quantity = 0.0
    min_up_hours: NonNegative = 0.0
    min_down_hours: NonNegative = 0.0
    ramp_up_mw_per_hour: Amount | None = None
    ramp_down_mw_per_hour: Amount | None = None
    """Ramps limit the change, into a step and over its hours, of output above the minimum. That is zero
    for a unit that is off, so they bind at starts and stops too."""
    startup_mw: Amount | None = None
    """The most output in the first step on."""
    shutdown_mw: Amount | None = None
    """The most output in the step before a stop; its value is that of the first step off."""
    must_run: Switch = False
    must_off: Switch = False
    start_cost: NonNegative = 0.0
    """Paid in the first step on, together with what `start_categories` and `cooling` add."""
    start_categories: list[StartCategory] = Field(default_factory=list)
    """A start costs that of the last category whose hours it has been off, or else the first's.
    Hours must rise, and costs must not fall."""
    cooling: Cooling | None = None
    max_starts_per_day: Tally | None = None
    """Days are those of the horizon's time zone. A start belongs to the day on which its step begins."""
    levels: list[OutputLevel] = Field(default_factory=list, max_length=100)
    """If given, in rising order, the only outputs that it may have while on. It then holds no reserve."""
    late_start: StrictBool = False
    """In a two-stage case, whether a scenario may have the unit on where the plan has it off."""


class Reserve(Input):
    """Spinning reserve: what the thermal units that are on could add to their output.

    A committed unit's output plus reserve keeps to its maximum, its ramp up, `startup_mw` and `shutdown_mw`.
    """

    required_mw: Amount
    zones: list[Name] | None = Field(default=None, min_length=1)
    """Whose units count; by default all. A zone belongs to at most one reserve."""
    shortfall_cost_per_mwh: Amount | None = None
    """With none, the requirement is hard."""
