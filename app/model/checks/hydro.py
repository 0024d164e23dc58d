"""Checks the limits and curves of waterways and hydro plants."""

import numpy as np

from app.model.checks.report import Spot
from app.model.checks.rules import bends_one_way, exactly_one, in_order
from app.model.checks.unreadable import named, numbered, rule
from app.model.checks.values import Term, Values
from app.model.checks.wording import shown
from app.model.system import System
from app.model.water import Channel, HeadFlowLimit, HydroPlant, Hyperplane


def check_hydro(at: Spot, system: System, values: Values) -> None:
    for name, waterway in named(system.waterways):
        _check_channel(at / "waterways" / name, waterway, values)
    for name, plant in named(system.hydro_plants):
        spot = at / "hydro_plants" / name
        exactly_one(spot, plant, "mw_per_m3s", "curve", "hyperplanes")
        _check_channel(spot / "spillway", plant.spillway, values)
        _check_limits(spot, plant, values)
        _check_availability(spot, plant)
        _check_curve(spot, plant, values)
        for end in ("upstream", "downstream"):
            for number, plane in numbered(plant.hyperplanes):
                _check_head(spot / "hyperplanes" / number, plane, "mw", end, plant, system)
            if plant.head_flow_limit is not None:
                _check_head(spot / "head_flow_limit", plant.head_flow_limit, "m3s", end, plant, system)


@rule
def _check_channel(at: Spot, channel: Channel, values: Values) -> None:
    given = {field for field in channel.model_fields_set if getattr(channel, field) is not None}
    for price, limit in (("below_min_cost_per_hm3", "min_m3s"), ("above_max_cost_per_hm3", "max_m3s")):
        if isinstance(getattr(channel, price), float | str) and limit not in given:
            (at / price).fault(f"is the price of breaking {limit}, but there is no {limit}")
    values.at_most(values.term(at, channel, "min_m3s"), values.term(at, channel, "max_m3s"))


def _check_limits(at: Spot, plant: HydroPlant, values: Values) -> None:
    min_mw, max_mw, min_m3s, max_m3s, rate = (
        values.term(at, plant, field) for field in ("min_mw", "max_mw", "min_m3s", "max_m3s", "mw_per_m3s")
    )
    values.at_most(min_mw, max_mw)
    values.at_most(min_m3s, max_m3s)
    values.at_most(min_mw, max_m3s.times(rate))
    values.at_most(min_m3s.times(rate), max_mw)


@rule
def _check_availability(at: Spot, plant: HydroPlant) -> None:
    if plant.max_mw is None and plant.max_m3s is None and plant.availability != 1:
        (at / "availability").fault("scales max_mw and max_m3s, but the plant has neither")


@rule
def _check_curve(at: Spot, plant: HydroPlant, values: Values) -> None:
    if plant.curve is None or not in_order(at / "curve", plant.curve, "flow_m3s", "be above"):
        return
    flows, outputs = [point.flow_m3s for point in plant.curve], [point.output_mw for point in plant.curve]
    concave = bends_one_way(at / "curve", flows, outputs, "concave", "MW per m3/s")
    availability = values.term(at, plant, "availability")
    min_mw, min_m3s, max_m3s = (
        values.term(at, plant, field).times(availability) for field in ("min_mw", "min_m3s", "max_m3s")
    )
    values.at_most(min_m3s, Term(at, "the last flow of the curve", flows[-1]))
    if concave:
        best_flow = np.fmin(max_m3s.value, flows[int(np.argmax(outputs))])
        most = np.interp(best_flow, [0.0, *flows], [0.0, *outputs])
        values.at_most(min_mw, Term(at, "the most that the curve yields within the flow limit", most))


@rule
def _check_head(
    at: Spot, ceiling: Hyperplane | HeadFlowLimit, unit: str, end: str, plant: HydroPlant, system: System
) -> None:
    field, place = f"{unit}_per_{end}_hm3", getattr(plant, end)
    if not getattr(ceiling, field):
        return
    if place is None:
        (at / field).fault(f"needs a reservoir {end}, but the plant's water leaves the system")
    elif place in system.junctions and place not in system.reservoirs:
        (at / field).fault(f"needs a reservoir {end}, but {shown(place)} is a junction")
