"""Reserves: what the units hold, against what is required."""

import numpy as np

from app.model.commitment import Reserve
from app.planning.evaluation.audit.replay import Asset, Replay


def check(replay: Replay, asset: Asset, reserve: Reserve) -> None:
    required = replay.by_slot(reserve.required_mw)
    asset.not_negative("shortfall_mw")
    if reserve.shortfall_cost_per_mwh is None:
        asset.at_most("shortfall limit", "shortfall_mw", 0.0)
    missing = required - replay.reserves[asset.name].net - asset["shortfall_mw"]
    asset.require("required_mw", "MW", missing, required)
    pay_shortfall(replay, asset, reserve)


def pay_shortfall(payer: Replay, asset: Asset, reserve: Reserve) -> None:
    """In a two-stage case the reserve is the plan's, at the plan's price, and every path pays."""
    if reserve.shortfall_cost_per_mwh is not None:
        holder, amount = asset.replay, asset["shortfall_mw"]
        cost = payer.pay("reserve_shortfall", "MW", holder.per_mw(reserve.shortfall_cost_per_mwh), amount)
        required, by_path = holder.by_slot(reserve.required_mw), np.broadcast_to(amount, cost.shape)
        Asset(payer, asset.kind, asset.name).shortfall("required_mw", "MW", by_path, required, cost)
