"""Waterways: limits where the water enters, and its travel to the other end."""

import numpy as np

from app.model.arrays import Floats
from app.model.base import HM3_PER_M3S_HOUR
from app.model.state import WaterInTransit
from app.model.water import Waterway
from app.planning.evaluation.audit.channels import check_channel
from app.planning.evaluation.audit.replay import Asset, Replay


def check(replay: Replay, asset: Asset, waterway: Waterway) -> None:
    check_channel(replay, asset, waterway, "flow_m3s", "waterways")
    flow, layout = asset["flow_m3s"], replay.layout
    if waterway.travel_hours == 0:
        replay.move_water(waterway.upstream, waterway.downstream, flow)
        return
    # Volumes are in m3/s-hours here, counted from the start to each boundary between steps.
    clock = layout.timeline.elapsed_hours
    entered = np.cumsum(np.pad(layout.step_total(flow), ((0, 0), (1, 0))), axis=1)
    old_arrived, old_total = _initial(replay.case.scenario_set.initial_state.waterways[asset.name], clock)
    arrived = _read_at(clock - waterway.travel_hours, clock, entered) + old_arrived
    replay.move_water(waterway.upstream, None, flow)
    if waterway.downstream is not None:
        rate = np.diff(arrived, axis=1) / layout.steps.hours
        replay.water[waterway.downstream].add(rate[:, layout.slots.step])
    if waterway.final_value_per_hm3:
        on_its_way = HM3_PER_M3S_HOUR * (old_total + entered[:, -1:] - arrived[:, -1:])
        replay.pay("final_value", "hm3", -waterway.final_value_per_hm3, on_its_way, final=True)


def _initial(state: WaterInTransit, clock: Floats) -> tuple[Floats, float]:
    """How much of the water in transit at the start has arrived by each hour, and how much there is."""
    hours = np.cumsum([0.0, *(arrival.hours for arrival in state.in_transit)])
    volume = np.cumsum([0.0, *(arrival.hours * arrival.flow_m3s for arrival in state.in_transit)])
    return np.interp(clock, hours, volume), float(volume[-1])


def _read_at(hours: Floats, clock: Floats, totals: Floats) -> Floats:
    """Interpolates each path's running total, which is zero before the start."""
    step = np.clip(np.searchsorted(clock, hours, side="right") - 1, 0, len(clock) - 2)
    share = np.clip((hours - clock[step]) / (clock[step + 1] - clock[step]), 0.0, 1.0)
    values: Floats = totals[:, step] + share * (totals[:, step + 1] - totals[:, step])
    return values
