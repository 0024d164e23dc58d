"""Everything that holds water or energy from one step to the next.

The rules on storage are the same in hm3 and in MWh. So the code names them once, without a unit, and each
kind of store spells the unit out in the field names that users see.
"""

from collections.abc import Sequence
from typing import ClassVar

from pydantic import ConfigDict, Field, StrictBool

from app.model.base import (
    Amount,
    Input,
    Name,
    NonNegative,
    Number,
    Positive,
    Probability,
    Quantity,
    Share,
    StepAmount,
    StepQuantity,
)


def _spelled_in(unit: str) -> ConfigDict:
    names = {
        "min": f"min_{unit}",
        "max": f"max_{unit}",
        "level": f"level_{unit}",
        "up_to": f"up_to_{unit}",
        "reference": f"reference_{unit}",
        "value": f"value_per_{unit}",
        "miss_cost": f"cost_per_{unit}",
        "hourly_cost": f"cost_per_{unit}_hour",
    }
    return ConfigDict(alias_generator=lambda field: names.get(field, field))


class PricedLevel(Input):
    """Each unit by which a step ends beyond the level is paid for over the hours of that step."""

    level: StepQuantity
    hourly_cost: StepAmount


class FinalTarget(Input):
    level: StepQuantity
    """The least storage after the last step."""
    exact: StrictBool = False
    """Whether ending above the level misses the target too."""
    miss_cost: StepAmount | None = None
    """The price of each unit missed. With none, the target is hard."""


class ValueTranche(Input):
    up_to: Number | None = None
    """The storage at which the tranche ends. The last tranche has no end."""
    value: Number


class FinalValue(Input):
    """What final storage is worth: a concave function V. The plan is charged V(reference) - V(storage)."""

    tranches: Sequence[ValueTranche]
    """Marginal values, which must not rise with storage."""
    reference: Number = 0.0


class Store(Input):
    """The rules on storage, all of which apply at the end of a step."""

    unit: ClassVar[str]
    max: StepQuantity | None
    min: StepQuantity = 0.0
    min_zones: Sequence[PricedLevel] = ()
    flood_limits: Sequence[PricedLevel] = ()
    final_target: FinalTarget | None = None
    final_value: FinalValue | None = None


class WaterLevel(PricedLevel):
    model_config = _spelled_in("hm3")


class WaterTarget(FinalTarget):
    model_config = _spelled_in("hm3")


class WaterTranche(ValueTranche):
    model_config = _spelled_in("hm3")


class WaterFinalValue(FinalValue):
    model_config = _spelled_in("hm3")
    tranches: list[WaterTranche] = Field(min_length=1)
    """Marginal values, which must not rise with storage."""


class EnergyLevel(PricedLevel):
    model_config = _spelled_in("mwh")


class EnergyTarget(FinalTarget):
    model_config = _spelled_in("mwh")


class EnergyTranche(ValueTranche):
    model_config = _spelled_in("mwh")


class EnergyFinalValue(FinalValue):
    model_config = _spelled_in("mwh")
    tranches: list[EnergyTranche] = Field(min_length=1)
    """Marginal values, which must not rise with storage."""


class Reservoir(Store):
    """A lake in a river network. Water leaves it only through plants, waterways and pumps."""

    model_config = _spelled_in("hm3")
    unit: ClassVar[str] = "hm3"
    max: StepQuantity
    inflow_m3s: Quantity = 0.0
    min_zones: list[WaterLevel] = Field(default_factory=list)
    flood_limits: list[WaterLevel] = Field(default_factory=list)
    final_target: WaterTarget | None = None
    final_value: WaterFinalValue | None = None


class EnergyStore(Store):
    model_config = _spelled_in("mwh")
    unit: ClassVar[str] = "mwh"
    min_zones: list[EnergyLevel] = Field(default_factory=list)
    flood_limits: list[EnergyLevel] = Field(default_factory=list)
    final_target: EnergyTarget | None = None
    final_value: EnergyFinalValue | None = None


class RiverLosses(Input):
    """Losses grow as a parabola between these two flows. Beyond the second, more flow gives no more power."""

    lossless_up_to_mw: NonNegative
    saturated_at_mw: NonNegative


class RunOfRiver(Input):
    """The inflow that cannot be stored gives power as it comes, at no cost, on top of the reservoir's output.

    What the zone has no use for is let go.
    """

    storable_share: Share
    losses: RiverLosses | None = None


class EnergyReservoir(EnergyStore):
    """A reservoir, or a whole valley, counted in the energy it can yield, together with its turbines."""

    zone: Name
    max: StepQuantity
    inflow_mw: Quantity = 0.0
    max_output_mw: Amount
    min_output_mw: Amount = 0.0
    availability: Share = 1.0
    """Scales both output limits."""
    cost_per_mwh: Quantity = 0.0
    max_spill_mw: Amount | None = None
    """By default unlimited."""
    spill_cost_per_mwh: Amount = 0.0
    run_of_river: RunOfRiver | None = None
    """With none, all inflow can be stored."""


class PeakContract(EnergyStore):
    """The right to have customers give up load, from a stock that nothing refills."""

    zone: Name
    max: StepQuantity | None = None
    max_mw: Amount
    cost_per_mwh: Quantity = 0.0
    all_or_nothing: StrictBool = False
    """Whether a step takes either `max_mw` in all its blocks, or nothing."""


class StorageUnit(EnergyStore):
    """Pumped storage or a battery. Storage is the energy it can give back."""

    zone: Name
    max: StepQuantity
    max_charge_mw: Amount
    max_discharge_mw: Amount
    cycle_efficiency: Probability = 1.0
    """The energy given back for each MWh drawn."""
    cost_per_mwh: Amount = 0.0
    """The cost of each MWh discharged."""


class ReservoirGroup(EnergyStore):
    """Rules on the total energy stored in several reservoirs."""

    max: StepQuantity | None = None
    mwh_per_hm3: dict[Name, Positive] = Field(default_factory=dict)
    """The member `reservoirs`, each with the energy that its water yields."""
    energy_reservoirs: list[Name] = Field(default_factory=list)
