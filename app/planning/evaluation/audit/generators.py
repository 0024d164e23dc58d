"""What renewables and hydro plants have in common."""

from app.model.power import Renewable
from app.model.water import HydroPlant
from app.planning.evaluation.audit.replay import Asset, Replay


def check_output(replay: Replay, asset: Asset, unit: Renewable | HydroPlant, cost: str) -> None:
    """Holds output within its available limits, sends it to its zone and charges it as this kind of cost."""
    availability = replay.by_slot(unit.availability)
    asset.at_least("min_mw", "output_mw", replay.by_slot(unit.min_mw) * availability)
    if unit.max_mw is not None:
        asset.at_most("max_mw", "output_mw", replay.by_slot(unit.max_mw) * availability)
    replay.power[unit.zone].add(asset["output_mw"])
    replay.pay_per_mwh(cost, unit.cost_per_mwh, asset["output_mw"])
