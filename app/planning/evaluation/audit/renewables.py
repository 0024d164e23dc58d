"""Renewables: limits, and the price of what is curtailed."""

from app.model.power import Renewable
from app.planning.evaluation.audit.generators import check_output
from app.planning.evaluation.audit.replay import Asset, Replay


def check(replay: Replay, asset: Asset, unit: Renewable) -> None:
    check_output(replay, asset, unit, "renewables")
    available = replay.by_slot(unit.max_mw) * replay.by_slot(unit.availability)
    replay.pay_per_mwh("curtailment", unit.curtailment_cost_per_mwh, available - asset["output_mw"])
