"""Supply meets demand in every zone and block."""

import numpy as np

from app.model.power import ImbalancePiece, Zone
from app.planning.formulation.builder import Builder
from app.planning.formulation.linear import Linear, total
from app.planning.formulation.rules import Firmness, Rule


def add_zones(model: Builder) -> None:
    for name, zone in model.system.zones.items():
        shortage, surplus = _shortage(model, zone), model.zero()
        if zone.surplus_cost_per_mwh is not None:
            surplus = model.variable(0, np.inf)
            model.pay_hourly(surplus, model.values(zone.surplus_cost_per_mwh))
        if penalty := zone.imbalance_penalty:
            shortage, surplus = _imbalance(model, penalty.shortage), _imbalance(model, penalty.surplus)
            model.pay_hourly(model.zero() + 1.0, model.values(penalty.cost_per_hour))
        rule = Rule(f"system.zones.{name}", "MW", Firmness.DEMAND, below="demand", above="no surplus")
        demand = model.values(zone.demand_mw)
        balance = model.require(total([*model.supply[name], shortage, -surplus]), demand, demand, rule)
        model.record("zones", name, shortage_mw=shortage, surplus_mw=surplus)
        model.record_price("zones", name, balance, 1 / (model.slots.hours * model.slots.discount))


def _shortage(model: Builder, zone: Zone) -> Linear:
    left = demand = np.maximum(model.values(zone.demand_mw), 0)
    tiers = [model.zero()]
    for tier in zone.shortage_tiers:
        width = np.minimum(np.minimum(model.values(tier.max_share) * demand, model.values(tier.max_mw)), left)
        left = left - width
        tiers.append(model.variable(0, width))
        model.pay_hourly(tiers[-1], model.values(tier.cost_per_mwh))
    return total(tiers)


def _imbalance(model: Builder, pieces: list[ImbalancePiece]) -> Linear:
    """One side of a penalty. It is convex, so the pieces fill in order."""
    parts, start = [], model.values(0.0)
    for piece in pieces:
        end = np.maximum(model.values(piece.up_to_mw), start)
        parts.append(model.variable(0, end - start))
        model.pay_hourly(parts[-1], model.values(piece.cost_per_mwh))
        start = end
    return total(parts)
