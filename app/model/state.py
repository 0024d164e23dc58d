"""The state: all that one step hands to the next."""

from pydantic import Field, StrictBool

from app.model.base import Input, Name, NonNegative, Number, Positive


class StoredWater(Input):
    storage: Number = Field(alias="storage_hm3")


class StoredEnergy(Input):
    storage: Number = Field(alias="storage_mwh")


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


class State(Input):
    """Has an entry for every store, every committed unit, and every waterway with a travel time."""

    reservoirs: dict[Name, StoredWater] = Field(default_factory=dict)
    energy_reservoirs: dict[Name, StoredEnergy] = Field(default_factory=dict)
    storage_units: dict[Name, StoredEnergy] = Field(default_factory=dict)
    waterways: dict[Name, WaterInTransit] = Field(default_factory=dict)
    thermal_units: dict[Name, UnitState] = Field(default_factory=dict)
    recent_values: dict[Name, list[Number]] = Field(default_factory=dict)
    """By series of an autoregressive model: its values in the periods before, the latest last."""

    def storage(self, kind: str, name: str) -> float:
        return float(getattr(self, kind)[name].storage)
