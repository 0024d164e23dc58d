"""Buying and selling in price tiers."""

from app.model.power import MarketTier
from app.planning.formulation.builder import Builder
from app.planning.formulation.linear import Linear, total


def add_markets(model: Builder) -> None:
    for name, market in model.system.markets.items():
        bought, sold = _trade(model, market.buy, sign=1), _trade(model, market.sell, sign=-1)
        model.supply[market.zone].append(bought - sold)
        model.record("markets", name, buy_mw=bought, sell_mw=sold)


def _trade(model: Builder, tiers: list[MarketTier], sign: int) -> Linear:
    parts = [model.zero()]
    for tier in tiers:
        parts.append(model.variable(0, model.values(tier.max_mw)))
        model.pay_hourly(parts[-1], sign * model.values(tier.price_per_mwh))
    return total(parts)
