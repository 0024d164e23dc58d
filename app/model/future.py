"""The cost of the time after the horizon, as a longer plan sees it."""

from pydantic import Field

from app.model.base import Input, Name, Number


class FutureCut(Input):
    """The constant, less each store's final storage times its value, in the money of the horizon's end."""

    constant: Number
    reservoirs: dict[Name, Number] = Field(default_factory=dict)
    """The value of a hm3. Those of the other kinds are per MWh."""
    energy_reservoirs: dict[Name, Number] = Field(default_factory=dict)
    storage_units: dict[Name, Number] = Field(default_factory=dict)
    peak_contracts: dict[Name, Number] = Field(default_factory=dict)


class FutureCost(Input):
    """The highest of its cuts: a convex function of the final storage of several stores at once."""

    cuts: list[FutureCut] = Field(min_length=1)
