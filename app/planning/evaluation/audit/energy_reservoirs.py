"""Energy reservoirs: output, spill and the balance of energy by step."""

from app.model.stores import EnergyReservoir
from app.planning.evaluation.audit.replay import Asset, Balance, Replay
from app.planning.evaluation.audit.stores import check_balance, check_levels


def check(replay: Replay, asset: Asset, reservoir: EnergyReservoir) -> None:
    output, spill = asset["output_mw"], asset["spill_mw"]
    availability = replay.by_slot(reservoir.availability)
    asset.at_least("min_output_mw", "output_mw", replay.by_slot(reservoir.min_output_mw) * availability)
    asset.at_most("max_output_mw", "output_mw", replay.by_slot(reservoir.max_output_mw) * availability)
    asset.not_negative("spill_mw")
    if reservoir.max_spill_mw is not None:
        asset.at_most("max_spill_mw", "spill_mw", replay.by_slot(reservoir.max_spill_mw))
    replay.power[reservoir.zone].add(output)
    replay.pay_per_mwh("hydro", reservoir.cost_per_mwh, output)
    replay.pay_per_mwh("spill", reservoir.spill_cost_per_mwh, spill)
    flows = Balance()
    for term in (replay.by_slot(reservoir.inflow_mw), -output, -spill):
        flows.add(term)
    check_balance(asset, "energy balance", "storage_mwh", flows)
    check_levels(replay, asset, reservoir)
