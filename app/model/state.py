"""The state: all that one step hands to the next."""

from pydantic import Field, StrictBool

from app.model.base import Input, Name, NonNegative, Number, Positive, Tally


class StoredWater(Input):
    storage: Number = Field(alias="storage_hm3")


class StoredEnergy(Input):
    storage: Number = Field(alias="storage_mwh")


class PeakStock(Input):
    """What is left of a peak contract: either `storage_mwh`, or `days` of `mwh_per_day` each."""

    storage_mwh: Number | None = None
    days: NonNegative | None = None
    mwh_per_day: Positive | None = None

    @property
    def storage(self) -> float:
        if self.days is None or self.mwh_per_day is None:
            return self.storage_mwh or 0.0
        return self.days * self.mwh_per_day


class Arrival(Input):
    hours: Positive
    flow_m3s: NonNegative


class WaterInTransit(Input):
    in_transit: list[Arrival]
    """What reaches the downstream end, in order from now on, for at most the travel time."""


class UnitState(Input):
    on: StrictBool
    hours: NonNegative
    """How long it has been on, or off."""
    output_mw: NonNegative = 0.0
    """Where it ramps from. Its part above the minimum is counted from the first step's minimum."""
    hours_at_level: NonNegative | None = None
    """For a unit with `levels` that is on: how long it has been at `output_mw`; by default `hours`."""
    starts_today: Tally = 0
    """Its starts earlier on the calendar day on which the horizon begins."""


class State(Input):
    """Has an entry for every store, every committed unit, and every waterway with a travel time."""

    reservoirs: dict[Name, StoredWater] = Field(default_factory=dict)
    energy_reservoirs: dict[Name, StoredEnergy] = Field(default_factory=dict)
    storage_units: dict[Name, StoredEnergy] = Field(default_factory=dict)
    peak_contracts: dict[Name, PeakStock] = Field(default_factory=dict)
    waterways: dict[Name, WaterInTransit] = Field(default_factory=dict)
    thermal_units: dict[Name, UnitState] = Field(default_factory=dict)
    recent_values: dict[Name, list[Number]] = Field(default_factory=dict)
    """By series of an autoregressive model: its values in the periods before, the latest last."""

    def storage(self, kind: str, name: str) -> float:
        return float(getattr(self, kind)[name].storage)
