"""Storage units: charge, discharge and the balance of energy by step."""

import numpy as np

from app.model.stores import StorageUnit
from app.planning.evaluation.audit.replay import Asset, Balance, Replay
from app.planning.evaluation.audit.stores import check_balance, check_levels


def check(replay: Replay, asset: Asset, unit: StorageUnit) -> None:
    charge, discharge = asset["charge_mw"], asset["discharge_mw"]
    asset.not_negative("charge_mw", "discharge_mw")
    asset.at_most("max_charge_mw", "charge_mw", replay.by_slot(unit.max_charge_mw))
    asset.at_most("max_discharge_mw", "discharge_mw", replay.by_slot(unit.max_discharge_mw))
    replay.power[unit.zone].add(discharge - charge)
    replay.pay_per_mwh("storage", unit.cost_per_mwh, discharge)
    flows = Balance()
    flows.add(unit.cycle_efficiency * charge)
    flows.add(-discharge)
    check_balance(asset, "energy balance", "storage_mwh", flows)
    check_levels(replay, asset, unit)
    # Taking the overlap off both would leave the zone as it is, and this much more in store.
    lost = (1 - unit.cycle_efficiency) * np.minimum(charge, discharge)
    asset.shortfall("cycling loss", "MW", lost, asset.size("charge_mw"))
