"""A zone's plants, purchases, shortage and surplus as one merit order."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from app.model.arrays import Floats
from app.model.power import ThermalUnit, Zone
from app.model.run_of_river import power_mw
from app.model.system import System
from app.planning.formulation.curves import convex_curve, curve_costs
from app.planning.plan import Key
from app.planning.reservoir.merit_order import MeritOrder, add_profits, take_offers
from app.planning.reservoir.view import View

Offer = tuple[Floats, Floats]
"""A cost per MWh, and a width in MW."""


@dataclass(frozen=True)
class Supplier:
    key: Key
    offers: list[Offer]
    least: Floats = field(default_factory=lambda: np.zeros((1, 1)))
    """What it supplies before its first offer."""
    least_cost: Floats = field(default_factory=lambda: np.zeros((1, 1)))
    """The cost of an hour at that."""
    tangents: tuple[Floats, Floats] | None = None
    """The curve that stands for its quadratic costs."""


@dataclass(frozen=True)
class Supply:
    system: System
    view: View
    suppliers: list[Supplier]
    merit: MeritOrder
    least_cost: Floats

    @classmethod
    def of(cls, system: System, view: View, stored_mw: Floats, accuracy: float) -> "Supply":
        """`stored_mw` is the most that the stores can give."""
        ((name, zone),) = system.zones.items()
        suppliers = [*_plants(system, view, accuracy), *_rivers(system, view), _shortage(view, name, zone)]
        need = view.full(net_demand(system, view) - _total([each.least for each in suppliers]))
        suppliers.insert(0, _surplus(view, name, zone, suppliers, stored_mw - need))
        costs, widths = zip(*(offer for each in suppliers for offer in each.offers), strict=True)
        cost = _stacked(costs)
        order = np.argsort(cost[:, 0, 0], kind="stable")
        merit = MeritOrder(cost, _stacked(widths), need - suppliers[0].least, order)
        return cls(system, view, suppliers, merit, _total([each.least_cost for each in suppliers]))

    def dispatch(self, stored_mw: Floats) -> tuple[dict[Key, Floats], Floats]:
        """The decisions that meet what the stores leave, and their cost by path."""
        taken, spent = np.zeros((len(self.merit.order), *self.view.shape)), np.empty(self.view.shape)
        take_offers(self.merit, self.merit.need - stored_mw, taken, spent)
        spent += self.least_cost
        decisions, end = {}, 0
        for supplier in self.suppliers:
            first, end = end, end + len(supplier.offers)
            power = taken[first] if end == first + 1 else taken[first:end].sum(axis=0)
            if supplier.least.any():
                power += supplier.least
            if supplier.tangents is not None:
                unit = self.system.thermal_units[supplier.key.name]
                spent += curve_costs(unit, power) - np.interp(power, *supplier.tangents)
            decisions[supplier.key] = 0.0 - power if supplier.key.quantity == "surplus_mw" else power
        return decisions, self.view.money(spent)

    def dual_value(self, prices: Floats) -> Floats:
        """By path and slot, for an hour: the need at these prices, less the most that the offers earn."""
        profits = np.zeros(self.view.shape)
        add_profits(self.merit, prices, profits)
        return prices * self.merit.need - profits + self.least_cost


def net_demand(system: System, view: View) -> Floats:
    (zone,) = system.zones.values()
    injected = [view.by_slot(each.power_mw) for each in system.fixed_injections.values()]
    return view.by_slot(zone.demand_mw) - _total(injected)


def _plants(system: System, view: View, accuracy: float) -> Iterator[Supplier]:
    for name, unit in system.thermal_units.items():
        key, price = Key("thermal_units", name, "output_mw"), _running_cost(system, view, unit)
        yield _along_curve(view, key, unit, price, accuracy)
    for name, contract in system.delivery_contracts.items():
        like = ThermalUnit.model_construct(
            zone=contract.zone, max_mw=contract.max_mw, min_mw=contract.min_mw, cost_curve=contract.cost_curve
        )
        yield _along_curve(
            view, Key("delivery_contracts", name, "power_mw"), like, np.zeros((1, 1)), accuracy
        )
    for name, plant in system.renewables.items():
        share, waste = view.by_slot(plant.availability), view.by_slot(plant.curtailment_cost_per_mwh)
        least, most = share * view.by_slot(plant.min_mw), share * view.by_slot(plant.max_mw)
        price = view.by_slot(plant.cost_per_mwh) - waste
        key = Key("renewables", name, "output_mw")
        yield Supplier(key, [(price, most - least)], least, price * least + waste * most)


def _rivers(system: System, view: View) -> Iterator[Supplier]:
    for name, reservoir in system.energy_reservoirs.items():
        if river := reservoir.run_of_river:
            flow = (1 - view.by_slot(river.storable_share)) * view.by_slot(reservoir.inflow_mw)
            power, key = power_mw(river.losses, flow), Key("energy_reservoirs", name, "run_of_river_mw")
            yield Supplier(key, [(np.zeros((1, 1)), np.maximum(power, 0.0))], np.minimum(power, 0.0))


def _running_cost(system: System, view: View, unit: ThermalUnit) -> Floats:
    cost = view.by_slot(unit.cost_per_mwh)
    if unit.fuel is None or unit.heat_rate_gj_per_mwh is None:
        return cost
    fuel, co2_price = system.fuels[unit.fuel], view.by_slot(system.co2_price_per_tonne)
    price_per_gj = view.by_slot(fuel.price_per_gj) + fuel.co2_tonnes_per_gj * co2_price
    return cost + unit.heat_rate_gj_per_mwh * price_per_gj


def _along_curve(view: View, key: Key, unit: ThermalUnit, price: Floats, accuracy: float) -> Supplier:
    share = view.by_slot(unit.availability)
    most = share * view.by_slot(unit.max_mw)
    least = share * view.by_slot(unit.min_mw) if unit.min_mw else np.zeros((1, 1))
    least_cost = price * least if unit.min_mw else least
    if not (unit.cost_curve or unit.quadratic_costs):
        return Supplier(key, [(price, most - least if unit.min_mw else most)], least, least_cost)
    outputs, costs = _curve(view, unit, accuracy)
    widths = np.diff(np.clip(outputs[:, np.newaxis, np.newaxis], least, most), axis=0)
    offers = list(zip((price + slope for slope in np.diff(costs) / np.diff(outputs)), widths, strict=True))
    tangents = (outputs, costs) if unit.quadratic_costs else None
    return Supplier(key, offers, least, least_cost + np.interp(least, outputs, costs), tangents)


def _curve(view: View, unit: ThermalUnit, accuracy: float) -> tuple[Floats, Floats]:
    """Covers all the unit's outputs, in a way that no later value of a series can change."""
    if unit.cost_curve:
        return convex_curve(unit, unit.cost_curve[0].output_mw, unit.cost_curve[-1].output_mw, accuracy)
    if not isinstance(unit.max_mw, str):
        return convex_curve(unit, 0.0, unit.max_mw or 1.0, accuracy)
    ends = [0.0, 16.0]
    while ends[-1] < view.by_slot(unit.max_mw).max():
        ends.append(4 * ends[-1])
    parts = np.hstack([convex_curve(unit, low, high, accuracy) for low, high in pairwise(ends)])
    outputs, first = np.unique(parts[0], return_index=True)
    return outputs, parts[1, first]


def _shortage(view: View, name: str, zone: Zone) -> Supplier:
    left = demand = np.maximum(view.by_slot(zone.demand_mw), 0)
    offers = []
    for tier in zone.shortage_tiers:
        width = np.minimum(np.minimum(view.by_slot(tier.max_share) * demand, view.by_slot(tier.max_mw)), left)
        left = left - width
        offers.append((view.by_slot(tier.cost_per_mwh), width))
    return Supplier(Key("zones", name, "shortage_mw"), offers)


def _surplus(view: View, name: str, zone: Zone, others: list[Supplier], excess: Floats) -> Supplier:
    """Negative supply, starting from more than could ever be wanted, whose one offer is to do without it."""
    key, nothing = Key("zones", name, "surplus_mw"), np.zeros((1, 1))
    if zone.surplus_cost_per_mwh is None:
        return Supplier(key, [(nothing, nothing)])
    paid = [width * (cost < 0) for each in others for cost, width in each.offers if cost.min() < 0]
    most, price = np.maximum(excess + _total(paid), 0.0) + 1.0, view.by_slot(zone.surplus_cost_per_mwh)
    return Supplier(key, [(0.0 - price, most)], -most, price * most)


def _total(terms: list[Floats]) -> Floats:
    return sum(sorted(terms, key=np.size), np.zeros((1, 1)))


def _stacked(rows: tuple[Floats, ...]) -> Floats:
    table = np.empty((len(rows), max(len(row) for row in rows), max(row.shape[1] for row in rows)))
    for place, row in zip(table, rows, strict=True):
        place[:] = row
    return table
