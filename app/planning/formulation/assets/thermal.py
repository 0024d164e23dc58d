"""Thermal units that are always on, and the running costs of all."""

import numpy as np

from app.model.arrays import Floats
from app.model.graph import ScenarioGraph
from app.model.power import ThermalUnit
from app.model.system import System
from app.planning.formulation.builder import Builder
from app.planning.formulation.curves import convex_curve
from app.planning.formulation.linear import Linear, total


def add_thermal_units(model: Builder) -> None:
    for name, unit in model.system.thermal_units.items():
        if unit.commitment:
            continue
        lower = model.available(unit.min_mw, unit.availability)
        upper = model.available(unit.max_mw, unit.availability)
        output = _along_curve(model, *curve_of(model, name, lower, upper), lower, upper)
        model.pay_hourly(output, running_cost(model.system, model.graph, unit))
        model.supply[unit.zone].append(output)
        model.record("thermal_units", name, output_mw=output)
        if (pool := model.system.reserve_of(unit.zone)) is not None:
            model.reserve[pool].append(-output + upper)
            model.record("thermal_units", name, reserve_mw=-output + upper)


def running_cost(system: System, graph: ScenarioGraph, unit: ThermalUnit) -> Floats:
    """Per MWh, besides the curve."""
    cost = graph.values(unit.cost_per_mwh)
    if unit.fuel is None or unit.heat_rate_gj_per_mwh is None:
        return cost
    fuel, co2_price = system.fuels[unit.fuel], graph.values(system.co2_price_per_tonne)
    price_per_gj = graph.values(fuel.price_per_gj) + fuel.co2_tonnes_per_gj * co2_price
    return cost + unit.heat_rate_gj_per_mwh * price_per_gj


def curve_of(model: Builder, name: str, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The unit's convex curve over all outputs that it may have."""
    unit, low, high = model.system.thermal_units[name], float(lower.min()), float(upper.max())
    if model.is_muted or not (unit.cost_curve or unit.quadratic_costs):
        outputs = np.array([low, high] if low < high else [low])
        return outputs, np.zeros(len(outputs))
    curve = convex_curve(unit, low, high, model.accuracy)
    if unit.quadratic_costs:
        model.tangents[name] = curve
    return curve


def _along_curve(model: Builder, outputs: Floats, costs: Floats, lower: Floats, upper: Floats) -> Linear:
    if not costs.any():
        return model.variable(lower, upper)
    slopes = np.diff(costs) / np.diff(outputs) if len(outputs) > 1 else np.zeros(1)
    parts = model.tranches(lower, upper, outputs[1:-1].tolist())
    cost_per_hour = total([slope * part for slope, part in zip(slopes.tolist(), parts, strict=True)])
    model.pay_hourly(cost_per_hour + (costs[0] - slopes[0] * outputs[0]), 1.0)
    return total(parts)
