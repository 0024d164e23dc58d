"""Pumps: water lifted with power from a zone."""

from app.model.water import Pump
from app.planning.evaluation.audit.replay import Asset, Replay


def check(replay: Replay, asset: Asset, pump: Pump) -> None:
    asset.not_negative("flow_m3s")
    asset.at_most("max_m3s", "flow_m3s", replay.by_slot(pump.max_m3s))
    asset.equals("mw_per_m3s", "power_mw", pump.mw_per_m3s * asset["flow_m3s"])
    replay.move_water(pump.intake, pump.outlet, asset["flow_m3s"])
    replay.power[pump.zone].add(-asset["power_mw"])
