"""A case with a demand set, as a certain case and a penalty."""

from dataclasses import dataclass, replace

import numpy as np

from app.model.arrays import Bools, Floats
from app.model.case import Case
from app.model.demand_set import DemandSet
from app.model.forecast_errors import errors_of
from app.model.graph import ScenarioGraph
from app.model.options.robust import RobustOptions
from app.model.power import ImbalancePenalty
from app.planning.formulation.whole import Dispatched
from app.planning.methods.robust.penalty import Penalty, Tariff, penalty_of
from app.planning.plan import PRICES, Key, Plan
from app.planning.uncertainty.paths import all_paths
from app.planning.uncertainty.tree import ScenarioTree


@dataclass(frozen=True)
class Problem:
    case: Case
    """On the forecast. The zone pays the outermost pieces of its penalty for any imbalance, which is never
    less than it adds to the true penalty, and is just that beyond the penalty's box."""
    graph: ScenarioGraph
    tree: ScenarioTree
    zone: str
    penalty: Penalty
    worst: Penalty
    """The same over the worst case, whatever the attitude."""

    @classmethod
    def of(cls, case: Case, options: RobustOptions) -> "Problem":
        given, graph = case.scenario_set.uncertainty, ScenarioGraph.of(case.scenario_set)
        assert isinstance(given, DemandSet)
        zones = dict(case.system.zones)
        pieces = zones[given.zone].imbalance_penalty
        assert pieces is not None
        outer = ImbalancePenalty(shortage=pieces.shortage[-1:], surplus=pieces.surplus[-1:])
        zones[given.zone] = zones[given.zone].model_copy(update={"imbalance_penalty": outer})
        certain = {
            "system": case.system.model_copy(update={"zones": zones}),
            "scenario_set": case.scenario_set.model_copy(update={"uncertainty": None}),
        }
        tariff, errors = Tariff.of(pieces, graph), errors_of(given, graph.timeline.steps)
        return cls(
            case.model_copy(update=certain),
            graph,
            ScenarioTree.of(*all_paths(graph)),
            given.zone,
            penalty_of(tariff, errors, options.attitude, options.tail),
            penalty_of(tariff, errors, "worst_case"),
        )

    @property
    def forecast(self) -> Floats:
        return np.asarray(self.graph.values(self.case.system.zones[self.zone].demand_mw)[0])

    @property
    def weight(self) -> Floats:
        """By step: the money that one MW at a price of one comes to."""
        return self.graph.timeline.step_hours * self.graph.timeline.discount[:-1]

    def key(self, quantity: str) -> Key:
        return Key("zones", self.zone, quantity)

    def lacking(self, plan: Plan) -> Floats:
        short, spare = (plan.decisions[self.key(side)][0] for side in ("shortage_mw", "surplus_mw"))
        return np.asarray(short - spare)

    def prices_in(self, plan: Plan) -> Floats:
        """The zone's, in money for each MW of a step."""
        return np.asarray(plan.prices[self.key(PRICES["zones"])][0] * self.weight)

    def priced(self, plan: Plan, on: Bools, penalty: float | None = None) -> Dispatched:
        """`plan` claims its cost of production. The result has the true objective, and a plan whose cost is
        that on the forecast."""
        lacking = self.lacking(plan)
        whole = replace(plan, cost=plan.cost + self.penalty.tariff(lacking[np.newaxis])[0].sum())
        cost = float(plan.cost[0]) + (self.penalty(lacking)[0] if penalty is None else penalty)
        return Dispatched("optimal", on, cost, plans=lambda: iter([whole]))
