"""The flow limits of waterways and spillways, each hard unless it has a price."""

import numpy as np

from app.model.water import Channel
from app.planning.evaluation.audit.replay import Asset, Replay


def check_channel(
    replay: Replay, asset: Asset, channel: Channel, quantity: str, cost: str, prefix: str = ""
) -> None:
    """`cost` is the kind of cost that the flow itself incurs, and `prefix` the path to the channel."""
    flow = asset[quantity]
    asset.not_negative(quantity)
    if channel.cost_per_hm3 != 0:
        replay.pay(cost, "m3/s", replay.per_m3s(channel.cost_per_hm3), flow)
    for rule, limit, price, sign in (
        ("min_m3s", channel.min_m3s or None, channel.below_min_cost_per_hm3, -1),
        ("max_m3s", channel.max_m3s, channel.above_max_cost_per_hm3, 1),
    ):
        if limit is None:
            continue
        level = replay.by_slot(limit)
        miss, size = np.maximum(sign * (flow - level), 0.0), np.maximum(asset.size(quantity), level)
        if price is None:
            asset.require(prefix + rule, "m3/s", miss, size)
        else:
            paid = replay.pay("flow_limits", "m3/s", replay.per_m3s(price), miss)
            asset.shortfall(prefix + rule, "m3/s", miss, size, paid)
