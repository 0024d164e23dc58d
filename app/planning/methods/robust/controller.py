"""Follows a fixed schedule: only the zone's imbalance moves with demand."""

from collections.abc import Iterator

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.policy import Policy
from app.model.rules.schedule import FixedSchedule
from app.planning.context import RunContext
from app.planning.controller import Controller
from app.planning.methods.robust.penalty import Tariff
from app.planning.plan import PRICES, Key, Plan


def controller(policy: Policy, case: Case, context: RunContext) -> Controller:
    assert isinstance(policy.rule, FixedSchedule)
    return _Keeper(policy.rule, case)


class _Keeper(Controller):
    paths_per_batch = 100

    def __init__(self, rule: FixedSchedule, case: Case) -> None:
        self.rule, self.zone = rule, case.system.zones[rule.zone]
        self.decisions = {
            Key(kind, name, quantity): np.array(values, dtype=float)
            for kind, assets in rule.decisions.items()
            for name, quantities in assets.items()
            for quantity, values in quantities.items()
        }

    def follow(self, graph: ScenarioGraph, paths: Ints, weights: Floats) -> Iterator[Plan]:
        rule, timeline, table = self.rule, graph.timeline, graph.values(self.zone.demand_mw)
        outcomes = np.minimum(paths[:, timeline.stage_of_step], len(table) - 1)
        lacking = table[outcomes, np.arange(timeline.steps)] - np.array(rule.supply_mw)
        assert self.zone.imbalance_penalty is not None
        costs, slopes = Tariff.of(self.zone.imbalance_penalty, graph)(lacking)
        decisions = {key: np.broadcast_to(values, lacking.shape) for key, values in self.decisions.items()}
        decisions[Key("zones", rule.zone, "shortage_mw")] = np.maximum(lacking, 0)
        decisions[Key("zones", rule.zone, "surplus_mw")] = np.maximum(-lacking, 0)
        price = slopes / (timeline.step_hours * timeline.discount[:-1])
        prices = {Key("zones", rule.zone, PRICES["zones"]): price}
        yield Plan(paths, weights, rule.production_cost + costs.sum(axis=1), decisions, prices)
