"""Checks the electrical assets."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from pydantic import BaseModel

from app.model.checks.imbalance import check_imbalance
from app.model.checks.report import Spot
from app.model.checks.rules import (
    bends_one_way,
    ends_differ,
    has_finite_slopes,
    in_order,
    refers,
    tranche_ends,
)
from app.model.checks.schema import fields_of
from app.model.checks.unreadable import named, numbered, rule
from app.model.checks.values import Term, Values
from app.model.power import CostPoint, DeliveryContract, Line, Market, ThermalUnit
from app.model.system import System


def check_power(at: Spot, system: System, values: Values) -> None:
    _check_zone_names(at, system)
    check_imbalance(at, system, values)
    for name, zone in named(system.zones):
        tiers = _prices(at / "zones" / name / "shortage_tiers", zone.shortage_tiers, "cost_per_mwh", values)
        _check_cheapest_first(tiers, values)
    for name, line in named(system.lines):
        _check_line(at / "lines" / name, line)
    for name, unit in named(system.thermal_units):
        spot = at / "thermal_units" / name
        values.at_most(values.term(spot, unit, "min_mw"), values.term(spot, unit, "max_mw"))
        refers(spot / "fuel", "fuel", unit.fuel, system.fuels)
        _check_heat_rate(spot, unit)
        _check_one_shape(spot, unit)
        _check_cost_curve(spot, unit, values)
        _check_levels(spot, unit, values)
    for name, contract in named(system.delivery_contracts):
        _check_contract(at / "delivery_contracts" / name, contract, values)
    for name, renewable in named(system.renewables):
        spot = at / "renewables" / name
        values.at_most(values.term(spot, renewable, "min_mw"), values.term(spot, renewable, "max_mw"))
    for name, market in named(system.markets):
        _check_market(at / "markets" / name, market, values)


def _check_zone_names(at: Spot, system: System) -> None:
    for kind, field in fields_of(System).items():
        if (entry := field.shape.table_entry) is None:
            continue
        keys = [key for key in ("zone", "from_zone", "to_zone") if entry.child(key)]
        for name, asset in named(getattr(system, field.attribute)):
            for key in keys:
                refers(at / kind / name / key, "zone", getattr(asset, key), system.zones)


def _check_line(at: Spot, line: Line) -> None:
    ends_differ(at, line, "from_zone", "to_zone")
    for key, tranches in (("losses", line.losses), ("reverse_losses", line.reverse_losses)):
        if tranches is not None:
            tranche_ends(at / key, tranches, "up_to_mw")
            in_order(at / key, tranches, "fraction", "be at least", "; losses must not fall as flow rises")


@rule
def _check_heat_rate(at: Spot, unit: ThermalUnit) -> None:
    if unit.heat_rate_gj_per_mwh is None and unit.fuel:
        (at / "heat_rate_gj_per_mwh").fault("is missing: a unit with a fuel needs a heat rate")
    if unit.fuel is None and unit.heat_rate_gj_per_mwh:
        (at / "fuel").fault("is missing: a unit with a heat rate needs a fuel")


@rule
def _check_one_shape(at: Spot, unit: ThermalUnit) -> None:
    if unit.cost_curve and unit.quadratic_costs:
        (at / "quadratic_costs").fault("cannot be given with cost_curve; keep one of the two")


@rule
def _check_cost_curve(at: Spot, unit: ThermalUnit, values: Values) -> None:
    curve, spot = unit.cost_curve, at / "cost_curve"
    if curve is None or not in_order(spot, curve, "output_mw", "be above"):
        return
    availability = values.term(at, unit, "availability")
    least, most = values.term(at, unit, "min_mw"), values.term(at, unit, "max_mw").times(availability)
    least = least.times(availability) if unit.commitment is None else least
    _check_span(spot, curve, least, most, "unit", values)
    bends_one_way(spot, *_coordinates(curve), "convex", "per MWh")


@rule
def _check_levels(at: Spot, unit: ThermalUnit, values: Values) -> None:
    """Limits that vary may rule a level out in some steps, but not in all."""
    if unit.commitment is None or not unit.commitment.levels:
        return
    least, most = values.term(at, unit, "min_mw"), values.term(at, unit, "max_mw")
    for number, level in numbered(unit.commitment.levels):
        output = values.term(at / "commitment" / "levels" / number, level, "output_mw")
        values.at_least(output, least._replace(value=float(np.min(least.value))))
        values.at_most(output, most._replace(value=float(np.max(most.value))))


@rule
def _check_contract(at: Spot, contract: DeliveryContract, values: Values) -> None:
    least, most = values.term(at, contract, "min_mw"), values.term(at, contract, "max_mw")
    values.at_most(least, most)
    curve, spot = contract.cost_curve, at / "cost_curve"
    if in_order(spot, curve, "output_mw", "be above"):
        _check_span(spot, curve, least, most, "contract", values)
        has_finite_slopes(spot, *_coordinates(curve), "per MWh")


def _check_span(at: Spot, curve: list[CostPoint], least: Term, most: Term, noun: str, values: Values) -> None:
    why = f"; the curve must span every output that the {noun} may have"
    values.at_most(values.term(at / 0, curve[0], "output_mw"), least, why)
    values.at_least(values.term(at / (len(curve) - 1), curve[-1], "output_mw"), most, why)


def _coordinates(curve: list[CostPoint]) -> tuple[list[float], list[float]]:
    return [float(point.output_mw) for point in curve], [float(point.cost_per_hour) for point in curve]


def _prices(at: Spot, tiers: Sequence[BaseModel], attribute: str, values: Values) -> list[Term]:
    return [values.term(at / number, tier, attribute, depth=3) for number, tier in numbered(tiers)]


def _check_cheapest_first(prices: list[Term], values: Values) -> None:
    for before, price in pairwise(prices):
        values.at_least(price, before, "; the cheapest tier comes first")


def _check_market(at: Spot, market: Market, values: Values) -> None:
    buy = _prices(at / "buy", market.buy, "price_per_mwh", values)
    sell = _prices(at / "sell", market.sell, "price_per_mwh", values)
    _check_cheapest_first(buy, values)
    for before, price in pairwise(sell):
        values.at_most(price, before, "; the best paid tier comes first")
    if buy and sell:
        values.at_most(sell[0], buy[0], "; no selling price may exceed a buying price")
