"""Hydro plants: what their flow can yield, their limits and their spillway."""

import numpy as np

from app.model.water import HydroPlant
from app.planning.evaluation.audit.channels import check_channel
from app.planning.evaluation.audit.generators import check_output
from app.planning.evaluation.audit.replay import Asset, Replay, Values
from app.planning.evaluation.audit.stores import opening_storage


def check(replay: Replay, asset: Asset, plant: HydroPlant) -> None:
    check_output(replay, asset, plant, "hydro")
    availability = replay.by_slot(plant.availability)
    asset.at_least("min_m3s", "flow_m3s", replay.by_slot(plant.min_m3s) * availability)
    if plant.max_m3s is not None:
        asset.at_most("max_m3s", "flow_m3s", replay.by_slot(plant.max_m3s) * availability)
    if plant.mw_per_m3s is not None:
        asset.equals("mw_per_m3s", "output_mw", plant.mw_per_m3s * asset["flow_m3s"])
    if plant.curve is not None:
        flows = [0.0, *(point.flow_m3s for point in plant.curve)]
        outputs = [0.0, *(point.output_mw for point in plant.curve)]
        asset.at_most("curve", "output_mw", np.interp(asset["flow_m3s"], flows, outputs))
        asset.at_most("end of curve", "flow_m3s", flows[-1])
    if plant.hyperplanes or plant.head_flow_limit:
        _check_head(replay, asset, plant)
    check_channel(replay, asset, plant.spillway, "spill_m3s", "spill", prefix="spillway.")
    replay.move_water(plant.upstream, plant.downstream, asset["flow_m3s"] + asset["spill_m3s"])


def _check_head(replay: Replay, asset: Asset, plant: HydroPlant) -> None:
    above, below = _mean_storage(replay, plant.upstream), _mean_storage(replay, plant.downstream)
    for number, plane in enumerate(plant.hyperplanes or []):
        head = [plane.constant_mw, plane.mw_per_upstream_hm3 * above, plane.mw_per_downstream_hm3 * below]
        terms = [plane.mw_per_m3s * asset["flow_m3s"], *head]
        _under(asset, f"hyperplanes[{number}]", "output_mw", "MW", terms)
    if limit := plant.head_flow_limit:
        terms = [limit.constant_m3s, limit.m3s_per_upstream_hm3 * above, limit.m3s_per_downstream_hm3 * below]
        _under(asset, "head_flow_limit", "flow_m3s", "m3/s", terms)


def _under(asset: Asset, rule: str, quantity: str, unit: str, terms: list[Values]) -> None:
    """The terms of a ceiling may be large and cancel, so they all count towards the rule's size."""
    size = asset.size(quantity)
    for term in terms:
        size = np.maximum(size, np.abs(term))
    asset.require(rule, unit, asset[quantity] - sum(terms), size)


def _mean_storage(replay: Replay, place: str | None) -> Values:
    """By slot. A junction, like the sea, stores nothing."""
    if place is None or place not in replay.case.system.reservoirs:
        return 0.0
    lake = Asset(replay, "reservoirs", place)
    mean = (opening_storage(lake, "storage_hm3") + lake["storage_hm3"]) / 2
    return mean[:, replay.layout.slots.step]
