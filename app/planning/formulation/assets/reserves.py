"""Spinning reserve covers its requirement in every block."""

import numpy as np

from app.planning.formulation.builder import Builder
from app.planning.formulation.linear import total
from app.planning.formulation.rules import Firmness, Rule


def add_reserves(model: Builder) -> None:
    for name, reserve in model.system.reserves.items():
        required, shortfall = model.values(reserve.required_mw), model.zero()
        if reserve.shortfall_cost_per_mwh is not None:
            shortfall = model.variable(0, np.inf)
            with model.paying():
                model.pay_hourly(shortfall, model.values(reserve.shortfall_cost_per_mwh))
        rule = Rule(f"system.reserves.{name}", "MW", Firmness.CHOSEN, below="reserve")
        rows = model.require(total([*model.reserve[name], shortfall]), required, np.inf, rule)
        model.record("reserves", name, shortfall_mw=shortfall)
        model.record_price("reserves", name, rows, 1 / (model.slots.hours * model.slots.discount))
