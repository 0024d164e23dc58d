"""What an hour on costs a thermal unit: its price, its curve or quadratics, its fuel and its CO2."""

import numpy as np

from app.model.arrays import Floats
from app.model.power import CostPoint, Fuel
from app.planning.evaluation.audit.fleet import Fleet
from app.planning.evaluation.audit.tiers import fill, padded

_NO_CURVE = [CostPoint(output_mw=0, cost_per_hour=0), CostPoint(output_mw=1, cost_per_hour=0)]
_NO_FUEL = Fuel(price_per_gj=0)


def pay_for_running(fleet: Fleet) -> None:
    units = fleet.units
    _pay_price(fleet, "thermal", [unit.cost_per_mwh for unit in units], fleet.output)
    if any(unit.cost_curve for unit in units):
        _pay_curves(fleet)
    if any(unit.quadratic_costs for unit in units):
        _pay_quadratics(fleet)
    if any(unit.fuel for unit in units):
        _pay_fuel(fleet)


def _pay_price(fleet: Fleet, kind: str, prices: list[float | str], amount: Floats) -> None:
    if any(prices):
        fleet.pay_per_mwh(kind, fleet.by_slot(prices), amount)


def _pay_curves(fleet: Fleet) -> None:
    curves = [unit.cost_curve or _NO_CURVE for unit in fleet.units]
    outputs, costs = padded([[(point.output_mw, point.cost_per_hour) for point in each] for each in curves])
    widths = np.diff(outputs, axis=0)
    slopes = np.diff(costs, axis=0) / np.where(widths > 0, widths, 1.0)
    widths[outputs[1:] == outputs[-1]] = np.inf  # each unit's own last piece has no end
    fleet.pay_per_hour("thermal", costs[0])
    for slope, part in zip(slopes, fill(fleet.output - outputs[0], list(widths)), strict=True):
        fleet.pay_per_mwh("thermal", slope, part)


def _pay_quadratics(fleet: Fleet) -> None:
    pieces = [
        [(each.cost_per_hour, each.cost_per_mwh, each.cost_per_mw2h) for each in unit.quadratic_costs or []]
        or [(0.0, 0.0, 0.0)]
        for unit in fleet.units
    ]
    output, highest = fleet.output, np.full_like(fleet.output, -np.inf)
    for constant, linear, square in zip(*padded(pieces), strict=True):
        highest = np.maximum(highest, constant + (linear + square * output) * output)
    fleet.pay_per_hour("thermal", highest)


def _pay_fuel(fleet: Fleet) -> None:
    system = fleet.replay.case.system
    fuels = [_NO_FUEL if unit.fuel is None else system.fuels[unit.fuel] for unit in fleet.units]
    gj_per_hour = fleet.by_slot(unit.heat_rate_gj_per_mwh or 0.0 for unit in fleet.units) * fleet.output
    _pay_price(fleet, "fuel", [fuel.price_per_gj for fuel in fuels], gj_per_hour)
    co2_prices = [system.co2_price_per_tonne if fuel.co2_tonnes_per_gj else 0.0 for fuel in fuels]
    _pay_price(fleet, "co2", co2_prices, fleet.by_slot(f.co2_tonnes_per_gj for f in fuels) * gj_per_hour)
