"""A system: the assets, each kind keyed by name."""

from collections.abc import Iterator

from pydantic import Field

from app.model.base import Input, Name, Quantity, Text
from app.model.commitment import Commitment, Reserve
from app.model.power import DeliveryContract, FixedInjection, Fuel, Line, Market, Renewable, ThermalUnit, Zone
from app.model.stores import EnergyReservoir, PeakContract, Reservoir, ReservoirGroup, StorageUnit, Store
from app.model.water import HydroPlant, Junction, Pump, Waterway

# The kinds that hold storage of their own, and so need a start in the initial state.
STORE_KINDS = ("reservoirs", "energy_reservoirs", "storage_units", "peak_contracts")


class System(Input):
    name: Name | None = None
    description: Text | None = None
    zones: dict[Name, Zone] = Field(min_length=1)
    lines: dict[Name, Line] = Field(default_factory=dict)
    fuels: dict[Name, Fuel] = Field(default_factory=dict)
    co2_price_per_tonne: Quantity = 0.0
    thermal_units: dict[Name, ThermalUnit] = Field(default_factory=dict)
    reserves: dict[Name, Reserve] = Field(default_factory=dict)
    delivery_contracts: dict[Name, DeliveryContract] = Field(default_factory=dict)
    renewables: dict[Name, Renewable] = Field(default_factory=dict)
    fixed_injections: dict[Name, FixedInjection] = Field(default_factory=dict)
    markets: dict[Name, Market] = Field(default_factory=dict)
    reservoirs: dict[Name, Reservoir] = Field(default_factory=dict)
    junctions: dict[Name, Junction] = Field(default_factory=dict)
    waterways: dict[Name, Waterway] = Field(default_factory=dict)
    hydro_plants: dict[Name, HydroPlant] = Field(default_factory=dict)
    pumps: dict[Name, Pump] = Field(default_factory=dict)
    energy_reservoirs: dict[Name, EnergyReservoir] = Field(default_factory=dict)
    storage_units: dict[Name, StorageUnit] = Field(default_factory=dict)
    peak_contracts: dict[Name, PeakContract] = Field(default_factory=dict)
    reservoir_groups: dict[Name, ReservoirGroup] = Field(default_factory=dict)

    def stores(self) -> Iterator[tuple[str, str, Store]]:
        """The kind, name and rules of everything that holds storage of its own."""
        for kind in STORE_KINDS:
            for name, store in getattr(self, kind).items():
                yield kind, name, store

    def committed_units(self) -> Iterator[tuple[str, ThermalUnit, Commitment]]:
        for name, unit in self.thermal_units.items():
            if unit.commitment is not None:
                yield name, unit, unit.commitment

    def reserve_of(self, zone: str) -> str | None:
        """The reserve that a zone's thermal units count towards."""
        return next((name for name, each in self.reserves.items() if zone in (each.zones or [zone])), None)
