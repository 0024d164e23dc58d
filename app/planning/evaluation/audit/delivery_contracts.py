"""Delivery contracts: limits, and a cost that need not be convex."""

from itertools import pairwise

from app.model.power import DeliveryContract
from app.planning.evaluation.audit.replay import Asset, Replay
from app.planning.evaluation.audit.tiers import fill


def check(replay: Replay, asset: Asset, contract: DeliveryContract) -> None:
    power, curve = asset["power_mw"], contract.cost_curve
    asset.at_least("min_mw", "power_mw", replay.by_slot(contract.min_mw))
    asset.at_most("max_mw", "power_mw", replay.by_slot(contract.max_mw))
    replay.power[contract.zone].add(power)
    replay.pay("contracts", "MW", replay.per_mw(1.0), curve[0].cost_per_hour)
    widths = [right.output_mw - left.output_mw for left, right in pairwise(curve)]
    rises = [right.cost_per_hour - left.cost_per_hour for left, right in pairwise(curve)]
    for rise, width, part in zip(rises, widths, fill(power - curve[0].output_mw, widths), strict=True):
        replay.pay_per_mwh("contracts", rise / width, part)
