"""Thermal units that may run at any output between their limits."""

import numpy as np

from app.model.arrays import Floats
from app.model.power import CostPoint, ThermalUnit
from app.planning.formulation.builder import Builder
from app.planning.formulation.linear import Linear, total


def add_thermal_units(model: Builder) -> None:
    for name, unit in model.system.thermal_units.items():
        lower = model.available(unit.min_mw, unit.availability)
        upper = model.available(unit.max_mw, unit.availability)
        if unit.cost_curve:
            output = _along_curve(model, unit.cost_curve, lower, upper)
        else:
            output = model.variable(lower, upper)
        model.pay_hourly(output, _running_cost(model, unit))
        model.supply[unit.zone].append(output)
        model.record("thermal_units", name, output_mw=output)


def _running_cost(model: Builder, unit: ThermalUnit) -> Floats:
    cost = model.values(unit.cost_per_mwh)
    if unit.fuel is None or unit.heat_rate_gj_per_mwh is None:
        return cost
    fuel, co2_price = model.system.fuels[unit.fuel], model.values(model.system.co2_price_per_tonne)
    price_per_gj = model.values(fuel.price_per_gj) + fuel.co2_tonnes_per_gj * co2_price
    return cost + unit.heat_rate_gj_per_mwh * price_per_gj


def _along_curve(model: Builder, curve: list[CostPoint], lower: Floats, upper: Floats) -> Linear:
    outputs, costs = [point.output_mw for point in curve], [point.cost_per_hour for point in curve]
    slopes = np.diff(costs) / np.diff(outputs)
    parts = model.tranches(lower, upper, outputs[1:-1])
    cost_per_hour = total([slope * part for slope, part in zip(slopes.tolist(), parts, strict=True)])
    model.pay_hourly(cost_per_hour + (costs[0] - slopes[0] * outputs[0]), 1.0)
    return total(parts)
