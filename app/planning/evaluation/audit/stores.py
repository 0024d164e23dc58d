"""The rules that all stores share, in hm3 or in MWh."""

import numpy as np

from app.model.arrays import Floats
from app.model.stores import FinalTarget, FinalValue, Store
from app.planning.evaluation.audit.replay import Asset, Balance, Replay
from app.planning.evaluation.audit.tiers import fill, widths_up_to
from app.planning.evaluation.audit.tolerance import unit_of


def opening_storage(asset: Asset, quantity: str) -> Floats:
    """At the start of each step."""
    opening = np.roll(asset[quantity], 1, axis=1)
    opening[:, 0] = asset.replay.case.scenario_set.initial_state.storage(asset.kind, asset.name)
    return opening


def check_balance(asset: Asset, rule: str, quantity: str, flows: Balance, per_hour: float = 1.0) -> None:
    """Each step adds its flows to storage, `per_hour` for each unit of flow."""
    layout = asset.replay.layout
    slots = np.full(len(layout.slots), per_hour)
    opening, closing = opening_storage(asset, quantity), asset[quantity]
    miss = np.abs(opening + layout.step_total(flows.net * slots) - closing)
    size = np.maximum(np.maximum(np.abs(opening), np.abs(closing)), layout.step_total(flows.size * slots))
    asset.require(rule, unit_of(quantity), miss, size)


def check_levels(replay: Replay, asset: Asset, store: Store) -> None:
    quantity = f"storage_{store.unit}"
    asset.at_least(f"min_{store.unit}", quantity, replay.by_step(store.min))
    if store.max is not None:
        asset.at_most(f"max_{store.unit}", quantity, replay.by_step(store.max))
    _price_levels(replay, asset, store, quantity)
    if store.final_target is not None:
        _check_target(replay, asset, store.final_target, quantity)
    if store.final_value is not None:
        _pay_final_value(replay, store.final_value, asset[quantity][:, -1:], unit_of(quantity))


def _price_levels(replay: Replay, asset: Asset, store: Store, quantity: str) -> None:
    unit = unit_of(quantity)
    for rule, levels, sign in (("min_zones", store.min_zones, -1), ("flood_limits", store.flood_limits, 1)):
        for number, priced in enumerate(levels):
            miss = np.maximum(sign * (asset[quantity] - replay.by_step(priced.level)), 0.0)
            price = replay.by_step(priced.hourly_cost) * replay.layout.steps.hours
            cost = replay.pay("storage_limits", unit, price, miss)
            asset.shortfall(f"{rule}[{number}]", unit, miss, asset.size(quantity), cost)


def _check_target(replay: Replay, asset: Asset, target: FinalTarget, quantity: str) -> None:
    unit, size = unit_of(quantity), asset.size(quantity)
    short = replay.at_end(target.level) - asset[quantity][:, -1:]
    miss = np.abs(short) if target.exact else np.maximum(short, 0.0)
    if target.miss_cost is None:
        asset.require("final_target", unit, miss, size, final=True)
    else:
        cost = replay.pay("final_target", unit, replay.at_end(target.miss_cost), miss, final=True)
        asset.shortfall("final_target", unit, miss, size, cost, final=True)


def _pay_final_value(replay: Replay, value: FinalValue, storage: Floats, unit: str) -> None:
    widths = widths_up_to([tranche.up_to for tranche in value.tranches])
    for level, sign in ((value.reference, 1), (storage, -1)):
        for tranche, part in zip(value.tranches, fill(level, widths), strict=True):
            replay.pay("final_value", unit, sign * tranche.value, part, final=True)
