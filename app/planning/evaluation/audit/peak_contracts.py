"""Peak contracts: what is called, and what that leaves of the stock."""

import numpy as np

from app.model.stores import PeakContract
from app.planning.evaluation.audit.replay import Asset, Balance, Replay
from app.planning.evaluation.audit.stores import check_balance, check_levels


def check(replay: Replay, asset: Asset, contract: PeakContract) -> None:
    output, full = asset["output_mw"], replay.by_slot(contract.max_mw)
    asset.not_negative("output_mw")
    asset.at_most("max_mw", "output_mw", full)
    if contract.all_or_nothing:  # each step is judged against the nearer of the two
        layout = replay.layout
        is_called = layout.step_mean(output) > layout.step_mean(full - output)
        asset.require("all_or_nothing", "MW", np.abs(output - full * is_called[:, layout.slots.step]), full)
    replay.power[contract.zone].add(output)
    replay.pay_per_mwh("contracts", contract.cost_per_mwh, output)
    flows = Balance()
    flows.add(-output)
    check_balance(asset, "energy balance", "storage_mwh", flows)
    check_levels(replay, asset, contract)
