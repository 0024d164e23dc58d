"""From the stores' releases to a whole plan."""

from collections.abc import Iterable

import numpy as np

from app.model.arrays import Floats
from app.model.case import Case
from app.planning.plan import PRICES, Key, Plan
from app.planning.reservoir.stores import Stock, future_cost
from app.planning.reservoir.supply import Supply


def plan_of(
    case: Case,
    supply: Supply,
    stocks: list[Stock],
    weights: Floats,
    runs: Iterable[tuple[Floats, Floats, Floats]],
    zone_prices: Floats,
) -> Plan:
    """A store's run is its releases (outputs, then spills), its storage and its discounted water values."""
    view, (zone,) = supply.view, case.system.zones
    decisions: dict[Key, Floats] = {}
    prices = {Key("zones", zone, PRICES["zones"]): zone_prices}
    stored, cost, final = np.zeros(view.shape), np.zeros(len(weights)), {}
    for stock, (release, storage, water_values) in zip(stocks, runs, strict=True):
        if not stock.kind:
            continue
        output, spill = np.split(release, 2, axis=1)
        stored += output
        cost += stock.cost(output, spill, storage)
        decisions |= stock.decisions(output, spill, storage)
        prices[Key(stock.kind, stock.name, PRICES[stock.kind])] = (
            water_values * stock.mwh / view.discount[:-1]
        )
        final[stock.kind, stock.name] = storage[:, -1] / stock.mwh
    supplied, supply_cost = supply.dispatch(stored)
    cost += supply_cost + future_cost(case, final) * view.discount[-1]
    return Plan(view.paths, weights, cost, decisions | supplied, prices)
