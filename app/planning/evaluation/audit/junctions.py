"""Junctions: in every block, what arrives leaves."""

import numpy as np

from app.model.water import Junction
from app.planning.evaluation.audit.replay import Asset, Replay


def check(replay: Replay, asset: Asset, junction: Junction) -> None:
    balance = replay.water[asset.name]
    balance.add(replay.by_slot(junction.inflow_m3s))
    asset.require("water balance", "m3/s", np.abs(balance.net), balance.size)
