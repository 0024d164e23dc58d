"""The river network. Its places are reservoirs and junctions; plants, waterways and pumps join them."""

from pydantic import Field

from app.model.base import Amount, Input, Name, NonNegative, Number, Positive, Quantity, Share


class Junction(Input):
    """A place that stores nothing: in every block, what arrives leaves."""

    inflow_m3s: Quantity = 0.0


class Channel(Input):
    """Limits on a flow that yields no power. A limit is hard unless it has a price."""

    min_m3s: Amount = 0.0
    max_m3s: Amount | None = None
    """By default unlimited."""
    below_min_cost_per_hm3: Amount | None = None
    above_max_cost_per_hm3: Amount | None = None
    cost_per_hm3: Amount = 0.0


class Waterway(Channel):
    """A river, canal or spillway. Its limits apply where the water enters."""

    upstream: Name
    downstream: Name | None = None
    """With none, the water leaves the system."""
    travel_hours: NonNegative = 0.0
    """When above zero, each step's volume enters evenly over the step and arrives this much later,
    evenly over the blocks of the steps it reaches."""
    final_value_per_hm3: Number = 0.0
    """What water still on its way after the last step is worth."""


class FlowPoint(Input):
    flow_m3s: Positive
    output_mw: Positive


class Hyperplane(Input):
    """A ceiling on output. Storage is the mean of a step's start and end."""

    constant_mw: Number = 0.0
    mw_per_m3s: Number
    mw_per_upstream_hm3: Number = 0.0
    mw_per_downstream_hm3: Number = 0.0


class HeadFlowLimit(Input):
    """A ceiling on turbine flow. Storage is the mean of a step's start and end."""

    constant_m3s: Number
    m3s_per_upstream_hm3: Number = 0.0
    m3s_per_downstream_hm3: Number = 0.0


class HydroPlant(Input):
    """Turbines and their spillway. Exactly one of `mw_per_m3s`, `curve` and `hyperplanes` gives output."""

    zone: Name
    upstream: Name
    downstream: Name | None = None
    """With none, the water leaves the system."""
    mw_per_m3s: Positive | None = None
    """Output equals this times turbine flow."""
    curve: list[FlowPoint] | None = Field(default=None, min_length=1)
    """Output is at most the concave curve from the origin through these points; the last limits flow."""
    hyperplanes: list[Hyperplane] | None = Field(default=None, min_length=1)
    """Output is at most the lowest of these."""
    head_flow_limit: HeadFlowLimit | None = None
    max_mw: Amount | None = None
    min_mw: Amount = 0.0
    max_m3s: Amount | None = None
    min_m3s: Amount = 0.0
    availability: Share = 1.0
    """Scales `max_mw`, `min_mw`, `max_m3s` and `min_m3s`, so it needs one of the two upper limits."""
    cost_per_mwh: Quantity = 0.0
    spillway: Channel = Field(default_factory=Channel)
    """Takes water past the turbines. By default free and unlimited; `max_m3s: 0` means there is none."""


class Pump(Input):
    """Lifts water from one place to another with power from a zone."""

    zone: Name
    intake: Name
    outlet: Name
    mw_per_m3s: Positive
    max_m3s: Amount
