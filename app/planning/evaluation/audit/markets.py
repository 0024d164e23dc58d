"""Markets: purchases and sales, priced tier by tier."""

from app.model.power import Market
from app.planning.evaluation.audit.replay import Asset, Replay
from app.planning.evaluation.audit.tiers import fill


def check(replay: Replay, asset: Asset, market: Market) -> None:
    for side, tiers, kind, sign in (("buy", market.buy, "purchases", 1), ("sell", market.sell, "sales", -1)):
        quantity = f"{side}_mw"
        widths = [replay.limit(tier.max_mw) for tier in tiers]
        asset.not_negative(quantity)
        if all(tier.max_mw is not None for tier in tiers):
            asset.at_most(f"{side} limit", quantity, sum(widths))
        for tier, part in zip(tiers, fill(asset[quantity], widths), strict=True):
            replay.pay_per_mwh(kind, tier.price_per_mwh, sign * part)
        replay.power[market.zone].add(sign * asset[quantity])
