"""How a case rolls forward in time, what other systems push to it, and what a run says that it used."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, AwareDatetime, BeforeValidator, Field

from app.model.base import Input, Name, SeriesValues, written_out
from app.model.output import Output
from app.model.state import State

StateKind = Literal[
    "reservoirs",
    "energy_reservoirs",
    "storage_units",
    "peak_contracts",
    "waterways",
    "thermal_units",
    "recent_values",
]
FIRST_YEAR, LAST_YEAR = 1900, 8999


def _plausible(value: datetime) -> datetime:
    if not FIRST_YEAR <= value.year <= LAST_YEAR:
        raise ValueError(f"must be in the years {FIRST_YEAR} to {LAST_YEAR}")
    return value


Instant = Annotated[AwareDatetime, BeforeValidator(written_out), AfterValidator(_plausible)]
Hours = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=1 / 3600, le=100_000)]


class Freshness(Input):
    max_age_hours: Hours


class Rolling(Input):
    roll_by: Literal["step", "day", "week", "month"]
    """Horizons start a whole number of these after the case's own, on the horizon's clock."""
    lead_hours: float = Field(default=0.0, strict=True, allow_inf_nan=False, ge=-10_000, le=10_000)
    """A run takes the first such start that is at least this long after it fell due."""
    forecasts: dict[Name, Freshness] = Field(default_factory=dict)
    """The series that other systems push."""
    repeats: Literal["day", "week", "year"] | None = None
    """How the case's other lists, and its independent stages, go on past its horizon."""
    measurements: dict[StateKind, Freshness] = Field(default_factory=dict)
    """The kinds of state that may not be carried for long without being measured."""


class Forecast(Input):
    """Values for like steps from `start`. Exactly one of `step_hours` and `calendar` gives their length."""

    issued_at: Instant | None = None
    """By default, when it arrives."""
    start: Instant
    step_hours: Hours | None = None
    calendar: Literal["day", "week", "month"] | None = None
    series: dict[Name, SeriesValues] = Field(default_factory=dict)
    """A list with an entry for each step."""
    paths: dict[Name, list[SeriesValues]] = Field(default_factory=dict)
    """For a series that differs between the case's paths: such a list for each path, in their order."""


class Measurement(Input):
    time: Instant
    """The instant that it describes. An estimate may be for one still to come."""
    state: State
    """Any part of a case's `initial_state`."""


class StateUse(Output):
    """Where one entry of a run's initial state came from."""

    path: str
    """Such as `reservoirs.upper`."""
    source: Literal["case", "measurement", "previous_plan"]
    measured_at: datetime
    """The time of the last measurement behind it, or else the start of the case."""
    notes: list[str] = Field(default_factory=list)
    """What was estimated on the way to the run's start."""


class Change(Output):
    """One quantity in two plans, over the time that both cover. Under uncertainty, its mean."""

    path: str
    """Such as `thermal_units.gas.on` or `zones.north.price_per_mwh`."""
    mean_before: float
    mean_after: float
    largest_difference: float
    """The new plan less the old."""
    largest_at: datetime
    hours_changed: float


class Changes(Output):
    start: datetime
    """Of the time that both plans cover."""
    end: datetime
    changed: int
    """How many quantities differ."""
    largest: list[Change]
    """At most 50: on and off first, then by the share of the quantity that has changed."""
