"""The electrical assets. Power is the mean over a block; its cost is price x power x the block's hours."""

from pydantic import Field

from app.model.base import Amount, Fraction, Input, Name, NonNegative, Number, Positive, Quantity, Share


class ShortageTier(Input):
    """Demand that may go unserved at a price. Tiers fill in order and together never exceed demand."""

    cost_per_mwh: Amount
    max_share: Share = 1.0
    """The tier's width as a share of demand."""
    max_mw: Amount | None = None


class Zone(Input):
    """A place where supply equals demand in every block."""

    demand_mw: Quantity = 0.0
    shortage_tiers: list[ShortageTier] = Field(default_factory=list)
    """Cheapest first. With none, demand must be met."""
    surplus_cost_per_mwh: Amount | None = None
    """The price of supply above demand. With none, there may be no surplus."""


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


class ThermalUnit(Input):
    """Its cost is the sum of `cost_per_mwh`, `cost_curve`, and its fuel with the CO2 from it."""

    zone: Name
    max_mw: Amount
    min_mw: Amount = 0.0
    availability: Share = 1.0
    """Scales both limits."""
    cost_per_mwh: Quantity = 0.0
    cost_curve: list[CostPoint] | None = Field(default=None, min_length=2)
    """A convex curve through these points, which must span every output the unit may have."""
    fuel: Name | None = None
    heat_rate_gj_per_mwh: Positive | None = None
    """Given together with `fuel`."""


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
