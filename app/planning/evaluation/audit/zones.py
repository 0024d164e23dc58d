"""Zones: shortage, surplus and the balance of power."""

import numpy as np

from app.model.power import ImbalancePenalty, Zone
from app.planning.evaluation.audit.replay import Asset, Replay, Values
from app.planning.evaluation.audit.tiers import fill


def check(replay: Replay, asset: Asset, zone: Zone) -> None:
    demand = replay.by_slot(zone.demand_mw)
    asset.not_negative("shortage_mw", "surplus_mw")
    if zone.imbalance_penalty is None:
        _shortage(replay, asset, zone, np.maximum(demand, 0.0))
        _surplus(replay, asset, zone, np.abs(demand))
    else:
        _imbalance(replay, asset, zone.imbalance_penalty, np.abs(demand))
    balance = replay.power[asset.name]
    for term in (asset["shortage_mw"], -asset["surplus_mw"], -demand):
        balance.add(term)
    asset.require("power balance", "MW", np.abs(balance.net), balance.size)


def _shortage(replay: Replay, asset: Asset, zone: Zone, demand: Values) -> None:
    widths: list[Values] = []
    for tier in zone.shortage_tiers:
        own = np.minimum(replay.by_slot(tier.max_share) * demand, replay.limit(tier.max_mw))
        widths.append(np.minimum(own, demand - sum(widths)))
    asset.at_most("shortage limit", "shortage_mw", sum(widths))
    if widths:
        parts = zip(zone.shortage_tiers, fill(asset["shortage_mw"], widths), strict=True)
        cost = sum(replay.pay("shortage", "MW", replay.per_mw(tier.cost_per_mwh), mw) for tier, mw in parts)
        asset.shortfall("shortage", "MW", asset["shortage_mw"], demand, cost)


def _surplus(replay: Replay, asset: Asset, zone: Zone, size: Values) -> None:
    if zone.surplus_cost_per_mwh is None:
        asset.at_most("surplus limit", "surplus_mw", 0.0)
    else:
        cost = replay.pay("surplus", "MW", replay.per_mw(zone.surplus_cost_per_mwh), asset["surplus_mw"])
        asset.shortfall("surplus", "MW", asset["surplus_mw"], size, cost)


def _imbalance(replay: Replay, asset: Asset, penalty: ImbalancePenalty, size: Values) -> None:
    gap, slots = asset["shortage_mw"] - asset["surplus_mw"], replay.layout.slots
    for side, pieces, amount in (
        ("shortage", penalty.shortage, np.maximum(gap, 0.0)),
        ("surplus", penalty.surplus, np.maximum(-gap, 0.0)),
    ):
        cost: Values = 0.0
        reached: Values = 0.0
        for piece in pieces:
            before, reached = reached, np.minimum(amount, replay.limit(piece.up_to_mw))
            cost = cost + replay.pay(side, "MW", replay.per_mw(piece.cost_per_mwh), reached - before)
        asset.shortfall(side, "MW", amount, size, cost)
    standing = np.atleast_2d(replay.by_slot(penalty.cost_per_hour) * slots.hours * slots.discount)
    replay.charge("shortage", standing.sum(axis=1), np.abs(standing).sum(axis=1))
