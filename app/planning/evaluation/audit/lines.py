"""Lines: a limit, a price and losses each way."""

import numpy as np

from app.model.arrays import Floats
from app.model.power import Line, LossTranche
from app.planning.evaluation.audit.replay import Asset, Replay, Values
from app.planning.evaluation.audit.tiers import fill, widths_up_to


def check(replay: Replay, asset: Asset, line: Line) -> None:
    reverse_max = line.max_mw if line.reverse_max_mw is None else line.reverse_max_mw
    reverse_losses = line.losses if line.reverse_losses is None else line.reverse_losses
    asset.not_negative("forward_mw", "reverse_mw")
    asset.at_most("max_mw", "forward_mw", replay.by_slot(line.max_mw))
    asset.at_most("reverse_max_mw", "reverse_mw", replay.by_slot(reverse_max))
    for way, sender, receiver, tranches in (
        ("forward", line.from_zone, line.to_zone, line.losses),
        ("reverse", line.to_zone, line.from_zone, reverse_losses),
    ):
        flow, loss = asset[f"{way}_mw"], asset[f"{way}_loss_mw"]
        steepest = max((tranche.fraction for tranche in tranches), default=0.0)
        size = asset.size(f"{way}_mw")
        asset.require(f"least {way} loss", "MW", _loss(tranches, flow) - loss, size)
        asset.require(f"most {way} loss", "MW", loss - steepest * flow, size)
        replay.power[sender].add(-flow - line.sender_loss_share * loss)
        replay.power[receiver].add(flow - (1 - line.sender_loss_share) * loss)
        replay.pay_per_mwh("transmission", line.cost_per_mwh, flow)
    if line.losses or reverse_losses:
        _excess_loss(asset, line.losses, reverse_losses)


def _loss(tranches: list[LossTranche], flow: Floats) -> Values:
    parts = fill(flow, widths_up_to([tranche.up_to_mw for tranche in tranches]))
    return sum(tranche.fraction * part for tranche, part in zip(tranches, parts, strict=True))


def _excess_loss(asset: Asset, forward: list[LossTranche], reverse: list[LossTranche]) -> None:
    """Whatever is lost beyond what the net flow alone would lose."""
    net = asset["forward_mw"] - asset["reverse_mw"]
    needed = _loss(forward, np.maximum(net, 0.0)) + _loss(reverse, np.maximum(-net, 0.0))
    excess = asset["forward_loss_mw"] + asset["reverse_loss_mw"] - needed
    asset.shortfall(
        "excess loss", "MW", excess, np.maximum(asset.size("forward_mw"), asset.size("reverse_mw"))
    )
