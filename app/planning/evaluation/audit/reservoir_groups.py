"""Reservoir groups: the energy that their members hold together."""

import numpy as np

from app.model.stores import ReservoirGroup
from app.planning.evaluation.audit.replay import Asset, Replay
from app.planning.evaluation.audit.stores import check_levels


def check(replay: Replay, asset: Asset, group: ReservoirGroup) -> None:
    total = np.zeros_like(asset["storage_mwh"])
    for name, mwh_per_hm3 in group.mwh_per_hm3.items():
        total += mwh_per_hm3 * Asset(replay, "reservoirs", name)["storage_hm3"]
    for name in group.energy_reservoirs:
        total += Asset(replay, "energy_reservoirs", name)["storage_mwh"]
    asset.equals("sum of members", "storage_mwh", total)
    check_levels(replay, asset, group)
