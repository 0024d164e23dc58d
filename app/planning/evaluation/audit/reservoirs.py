"""Reservoirs: the balance of water by step."""

from app.model.base import HM3_PER_M3S_HOUR
from app.model.stores import Reservoir
from app.planning.evaluation.audit.replay import Asset, Replay
from app.planning.evaluation.audit.stores import check_balance, check_levels


def check(replay: Replay, asset: Asset, reservoir: Reservoir) -> None:
    flows = replay.water[asset.name]
    flows.add(replay.by_slot(reservoir.inflow_m3s))
    check_balance(asset, "water balance", "storage_hm3", flows, HM3_PER_M3S_HOUR)
    check_levels(replay, asset, reservoir)
