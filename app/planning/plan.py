"""What every method hands to the audit: physical decisions along paths, with no trace of a solver."""

from dataclasses import dataclass
from typing import NamedTuple

from app.model.arrays import Floats, Ints


class Key(NamedTuple):
    kind: str
    """A field of the system, such as `thermal_units`."""
    name: str
    quantity: str


# What a plan holds for each asset. Storage has a column per step, and all else a column per slot.
# A committed unit also has `on` (0 or 1), and a thermal unit that counts towards a reserve has `reserve_mw`.
# An energy reservoir with a run of river also has `run_of_river_mw`, which is no part of its `output_mw`.
DECISIONS = {
    "zones": ("shortage_mw", "surplus_mw"),
    "lines": ("forward_mw", "reverse_mw", "forward_loss_mw", "reverse_loss_mw"),
    "thermal_units": ("output_mw",),
    "reserves": ("shortfall_mw",),
    "delivery_contracts": ("power_mw",),
    "renewables": ("output_mw",),
    "markets": ("buy_mw", "sell_mw"),
    "reservoirs": ("storage_hm3",),
    "waterways": ("flow_m3s",),
    "hydro_plants": ("output_mw", "flow_m3s", "spill_m3s"),
    "pumps": ("power_mw", "flow_m3s"),
    "energy_reservoirs": ("output_mw", "spill_mw", "storage_mwh"),
    "storage_units": ("charge_mw", "discharge_mw", "storage_mwh"),
    "peak_contracts": ("output_mw", "storage_mwh"),
    "reservoir_groups": ("storage_mwh",),
}

# Marginal values, undiscounted. Zones and reserves have a column per slot, and stores a column per step.
PRICES = {
    "zones": "price_per_mwh",
    "reserves": "price_per_mwh",
    "reservoirs": "value_per_hm3",
    "energy_reservoirs": "value_per_mwh",
    "storage_units": "value_per_mwh",
    "peak_contracts": "value_per_mwh",
}


@dataclass(frozen=True)
class Plan:
    """A batch of scenarios. Every array has a row per path."""

    paths: Ints
    """The outcome of each stage, as numbered in the scenario graph."""
    weights: Floats
    """Each path's probability, or its share of a sample. Only their ratios matter, across all batches."""
    cost: Floats
    """The discounted cost that the method claims."""
    decisions: dict[Key, Floats]
    prices: dict[Key, Floats]
    """NaN where the risk measure gives a scenario no weight, so that it has no marginal value."""
    ahead: "Plan | None" = None
    """In a two-stage case: the plan's own dispatch, as the one path of `planned_case`, the same in every
    batch. Its cost is its reserve shortfall's, which is also part of each path's `cost`."""
