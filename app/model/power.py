"""The electrical assets. Power is the mean over a block; its cost is price x power x the block's hours."""

from pydantic import Field

from app.model.base import Amount, Fraction, Input, Name, NonNegative, Number, Positive, Quantity, Share
from app.model.commitment import Commitment


class ShortageTier(Input):
    """Demand that may go unserved at a price. Tiers fill in order and together never exceed demand."""

    cost_per_mwh: Amount
    max_share: Share = 1.0
    """The tier's width as a share of demand."""
    max_mw: Amount | None = None


class ImbalancePiece(Input):
    up_to_mw: Amount | None = None
    """The shortage, or surplus, at which the piece ends. The last piece has no end."""
    cost_per_mwh: Quantity
    """Of each MWh within the piece. Below zero, it is earned."""


class ImbalancePenalty(Input):
    """A convex cost of the gap between demand and supply. Both sides are listed outwards from balance."""

    shortage: list[ImbalancePiece] = Field(min_length=1)
    surplus: list[ImbalancePiece] = Field(min_length=1)
    cost_per_hour: Quantity = 0.0
    """What is paid even in balance."""


class Zone(Input):
    """A place where supply equals demand in every block."""

    demand_mw: Quantity = 0.0
    shortage_tiers: list[ShortageTier] = Field(default_factory=list)
    """Cheapest first. With none, demand must be met."""
    surplus_cost_per_mwh: Amount | None = None
    """The price of supply above demand. With none, there may be no surplus."""
    imbalance_penalty: ImbalancePenalty | None = None
    """Prices any shortage and any surplus, in place of `shortage_tiers` and `surplus_cost_per_mwh`."""


class LossTranche(Input):
    up_to_mw: Positive | None = None
    """The flow at which the tranche ends. The last tranche has no end."""
    fraction: float = Field(strict=True, ge=0, lt=1)
    """The share lost of each MW carried within the tranche."""


class Line(Input):
    """Carries power between two zones, either way."""

    from_zone: Name
    to_zone: Name
    max_mw: Amount
    reverse_max_mw: Amount | None = None
    """The limit from `to_zone` to `from_zone`; by default `max_mw`."""
    cost_per_mwh: Amount = 0.0
    losses: list[LossTranche] = Field(default_factory=list)
    """Fractions must not fall from one tranche to the next."""
    reverse_losses: list[LossTranche] | None = None
    """By default `losses`."""
    sender_loss_share: Fraction = 0.5
    """The share of the losses drawn from the sending zone; the receiving zone bears the rest."""


class Fuel(Input):
    price_per_gj: Quantity
    co2_tonnes_per_gj: NonNegative = 0.0


class CostPoint(Input):
    output_mw: NonNegative
    cost_per_hour: Number


class Quadratic(Input):
    """At output p, an hour costs `cost_per_hour` + `cost_per_mwh` x p + `cost_per_mw2h` x p x p."""

    cost_per_hour: Number = 0.0
    cost_per_mwh: Number = 0.0
    cost_per_mw2h: NonNegative = 0.0


class ThermalUnit(Input):
    """Its cost is the sum of `cost_per_mwh`, `cost_curve` or `quadratic_costs`, and its fuel with its CO2."""

    zone: Name
    max_mw: Amount
    min_mw: Amount = 0.0
    availability: Share = 1.0
    """Scales both limits; but only the maximum of a committed unit, which is off if that is too low."""
    cost_per_mwh: Quantity = 0.0
    cost_curve: list[CostPoint] | None = Field(default=None, min_length=2)
    """A convex curve through these points, which must span every output the unit may have."""
    quadratic_costs: list[Quadratic] | None = Field(default=None, min_length=1)
    """The highest of these applies. Methods use tangents under it, and count their error in the gap."""
    fuel: Name | None = None
    heat_rate_gj_per_mwh: Positive | None = None
    """Given together with `fuel`."""
    commitment: Commitment | None = None
    """With none, the unit is always on. A committed unit's `min_mw`, ramps, `startup_mw`, `shutdown_mw`,
    `must_run` and `must_off` may vary by step but may not be uncertain."""


class DeliveryContract(Input):
    """Power bought at a cost that need not be convex, such as one with discounts for taking more."""

    zone: Name
    cost_curve: list[CostPoint] = Field(min_length=2)
    """Any curve through these points, in order of output. It must span the limits."""
    max_mw: Amount
    min_mw: Amount = 0.0


class Renewable(Input):
    """Produces anything from `min_mw` up to what is available."""

    zone: Name
    max_mw: Amount
    min_mw: Amount = 0.0
    availability: Share = 1.0
    """Scales both limits."""
    cost_per_mwh: Quantity = 0.0
    curtailment_cost_per_mwh: Amount = 0.0
    """The price of available energy that is not used."""


class FixedInjection(Input):
    """Power that is not ours to decide. Negative power is a withdrawal."""

    zone: Name
    power_mw: Quantity


class MarketTier(Input):
    price_per_mwh: Quantity
    max_mw: Amount | None = None
    """The tier's own width; by default unlimited."""


class Market(Input):
    """Buys and sells in price tiers. No selling price may exceed a buying price."""

    zone: Name
    buy: list[MarketTier] = Field(default_factory=list)
    """Cheapest first."""
    sell: list[MarketTier] = Field(default_factory=list)
    """Best paid first."""
