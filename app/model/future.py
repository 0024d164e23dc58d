"""The cost of the time after the horizon, as a longer plan sees it."""

import numpy as np
from pydantic import Field

from app.model.arrays import Floats
from app.model.base import Input, Name, Number
from app.model.state import State
from app.model.system import STORE_KINDS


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

    def stores(self) -> list[tuple[str, str]]:
        """The kind and name of each store that some cut names."""
        named = ((kind, name) for kind in STORE_KINDS for cut in self.cuts for name in getattr(cut, kind))
        return list(dict.fromkeys(named))

    def table(self) -> tuple[list[tuple[str, str]], Floats, Floats]:
        """The stores, the constants by cut, and the values by cut and store."""
        stores = self.stores()
        values = [[getattr(cut, kind).get(name, 0.0) for kind, name in stores] for cut in self.cuts]
        return stores, np.array([cut.constant for cut in self.cuts], float), np.array(values, float)

    def at(self, state: State) -> float:
        stores, constants, values = self.table()
        return float((constants - (values * [state.storage(*store) for store in stores]).sum(axis=1)).max())
