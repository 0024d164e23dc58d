"""Energy reservoirs: output, spill, run of river and the balance of energy by step."""

import numpy as np

from app.model.stores import EnergyReservoir, RiverLosses
from app.planning.evaluation.audit.replay import Asset, Balance, Replay, Values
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
    inflow = replay.by_slot(reservoir.inflow_mw)
    if (river := reservoir.run_of_river) is not None:
        share = replay.by_slot(river.storable_share)
        passing = (1 - share) * inflow
        available = passing - _loss(river.losses, passing)
        asset.at_most("run_of_river", "run_of_river_mw", available)
        asset.at_least("run_of_river_mw >= 0", "run_of_river_mw", np.where(passing < 0, passing, 0.0))
        replay.power[reservoir.zone].add(asset["run_of_river_mw"])
        inflow = share * inflow
    flows = Balance()
    for term in (inflow, -output, -spill):
        flows.add(term)
    check_balance(asset, "energy balance", "storage_mwh", flows)
    check_levels(replay, asset, reservoir)


def _loss(losses: RiverLosses | None, flow: Values) -> Values:
    if losses is None:
        return 0.0
    a, b = losses.lossless_up_to_mw, losses.saturated_at_mw
    rate = 1 / (2 * b - a) if b > a else 0.0
    return np.select([flow <= a, flow <= b], [0.0, rate * flow * (flow - a)], rate * b * (b - a) + flow - b)
