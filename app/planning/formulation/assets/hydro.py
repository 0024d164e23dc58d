"""Hydro plants, and the balance of water at each place on a river."""

import numpy as np

from app.model.base import HM3_PER_M3S_HOUR
from app.model.water import HydroPlant, Hyperplane
from app.planning.formulation.assets.storage import Storage
from app.planning.formulation.assets.waterways import add_pumps, add_waterways, channel_flow
from app.planning.formulation.builder import Builder
from app.planning.formulation.linear import Linear, total
from app.planning.formulation.rules import Firmness, Rule


def add_rivers(model: Builder) -> None:
    system = model.system
    lakes = {name: Storage.add(model, "reservoirs", name, lake) for name, lake in system.reservoirs.items()}
    for name, plant in system.hydro_plants.items():
        _add_plant(model, name, plant, lakes)
    add_waterways(model)
    add_pumps(model)
    for name, reservoir in system.reservoirs.items():
        inflow = Linear.of_values(model.values(reservoir.inflow_m3s))
        lakes[name].balance(HM3_PER_M3S_HOUR * model.over_steps([inflow, *model.water[name]]))
    for name, junction in system.junctions.items():
        inflow = Linear.of_values(model.values(junction.inflow_m3s))
        rule = Rule(f"system.junctions.{name}", "m3/s", Firmness.PHYSICAL, "water supply", "outlet capacity")
        model.require(total([inflow, *model.water[name]]), 0, 0, rule)


def _add_plant(model: Builder, name: str, plant: HydroPlant, lakes: dict[str, Storage]) -> None:
    asset = f"system.hydro_plants.{name}"
    flow, output = _turbines(model, asset, plant)
    if plant.mw_per_m3s is None or plant.head_flow_limit:
        above, below = (_mean_storage(model, lakes, place) for place in (plant.upstream, plant.downstream))
        for plane in _hyperplanes(plant):
            head = plane.mw_per_upstream_hm3 * above + plane.mw_per_downstream_hm3 * below
            rule = Rule(asset, "MW", Firmness.PHYSICAL, above="output ceiling")
            model.require(output - plane.mw_per_m3s * flow - head, -np.inf, plane.constant_mw, rule)
        if limit := plant.head_flow_limit:
            head = limit.m3s_per_upstream_hm3 * above + limit.m3s_per_downstream_hm3 * below
            rule = Rule(asset, "m3/s", Firmness.PHYSICAL, above="head_flow_limit")
            model.require(flow - head, -np.inf, limit.constant_m3s, rule)
    spill = channel_flow(model, f"{asset}.spillway", plant.spillway)
    model.pay_hourly(output, model.values(plant.cost_per_mwh))
    model.water[plant.upstream].append(-flow - spill)
    model.water[plant.downstream].append(flow + spill)
    model.supply[plant.zone].append(output)
    model.record("hydro_plants", name, output_mw=output, flow_m3s=flow, spill_m3s=spill)


def _turbines(model: Builder, asset: str, plant: HydroPlant) -> tuple[Linear, Linear]:
    """Flow and output, each within its own limits."""
    min_m3s, max_m3s, min_mw, max_mw = (
        model.available(limit, plant.availability)
        for limit in (plant.min_m3s, plant.max_m3s, plant.min_mw, plant.max_mw)
    )
    rule = Rule(asset, "m3/s", Firmness.CHOSEN, below="minimum turbine flow")
    if plant.mw_per_m3s is not None:
        upper = np.minimum(max_m3s, max_mw / plant.mw_per_m3s)
        lower = np.maximum(min_m3s, min_mw / plant.mw_per_m3s)
        flow = model.variable(
            np.minimum(lower, upper), upper, rule=rule
        )  # equal limits may cross by rounding
        return flow, plant.mw_per_m3s * flow
    if plant.curve:
        max_m3s = np.minimum(max_m3s, plant.curve[-1].flow_m3s)
    output = model.variable(min_mw, max_mw, rule=Rule(asset, "MW", Firmness.CHOSEN, below="min_mw"))
    return model.variable(min_m3s, max_m3s, rule=rule), output


def _hyperplanes(plant: HydroPlant) -> list[Hyperplane]:
    """A concave curve is the lowest of the lines through its pieces."""
    planes, flow, output = list(plant.hyperplanes or ()), 0.0, 0.0
    for point in plant.curve or ():
        slope = (point.output_mw - output) / (point.flow_m3s - flow)
        planes.append(Hyperplane.model_construct(constant_mw=output - slope * flow, mw_per_m3s=slope))
        flow, output = point.flow_m3s, point.output_mw
    return planes


def _mean_storage(model: Builder, lakes: dict[str, Storage], place: str | None) -> Linear:
    if place not in lakes:
        return model.zero()
    return 0.5 * (lakes[place].at_start + lakes[place].level).take(model.step_of_slot)
