"""Two-stage cases: the plan's own dispatch, and what ties each path to it.

The two halves are worked out here from their definition, as the methods take theirs from the model.
"""

from dataclasses import replace

import numpy as np

from app.model.arrays import Floats
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.uncertainty import TwoStage
from app.planning.evaluation.audit.batch import check_assets, check_cost
from app.planning.evaluation.audit.fleet import fleets
from app.planning.evaluation.audit.form import Inspection, asset_path
from app.planning.evaluation.audit.replay import Asset, Replay
from app.planning.evaluation.audit.reserves import pay_shortfall
from app.planning.evaluation.audit.tolerance import STATUS
from app.planning.evaluation.audit.verdict import Rule, Verdict
from app.planning.evaluation.columns import Layout
from app.planning.evaluation.scenarios import Routes
from app.planning.evaluation.shortfalls import ShortfallLog
from app.planning.plan import Plan

AHEAD = -1
"""Stands for the plan's own dispatch where a violation has the number of a scenario."""


def without_reserves(case: Case) -> Case:
    return case.model_copy(update={"system": case.system.model_copy(update={"reserves": {}})})


class Ahead:
    """The first `ahead` that is sound is replayed, and those of later batches must equal it."""

    def __init__(self, case: Case, graph: ScenarioGraph, floors: dict[str, Floats], verdict: Verdict) -> None:
        self._case, self._graph = _covering(case), _foreseen(case, graph)
        self._layout, self._routes = Layout(self._graph.timeline), Routes(self._graph)
        self._floors, self._verdict = floors, verdict
        self.replay: Replay | None = None

    def admit(self, given: object, batch: str) -> bool:
        """Whether the batch's paths can be judged against the plan."""
        if not isinstance(given, Plan):
            self._verdict.reject(Rule("plan", "ahead given", "plan"), 1, batch)
            return False
        where = f"ahead of {batch}"
        plan = Inspection(self._case.system, self._layout, self._routes, self._verdict, where).admit(given)
        if plan is None:
            return False
        if len(plan.paths) > 1:
            self._verdict.reject(Rule("plan", "one path", "paths"), len(plan.paths) - 1, where)
            return False
        self.replay = self.replay or self._replayed(plan)
        for key, values in self.replay.plan.decisions.items():
            if changed := int((values != plan.decisions[key]).sum()):
                rule = Rule(asset_path(key.kind, key.name), f"same {key.quantity} in every batch", "values")
                self._verdict.reject(rule, changed, where)
        return True

    def bind(self, paths: Replay) -> None:
        """Holds paths to the plan's commitment, and charges them its reserve shortfall."""
        assert self.replay is not None
        for fleet in fleets(paths):
            if rules := [unit.commitment for unit in fleet.units if unit.commitment is not None]:
                added = fleet.on - replace(fleet, replay=self.replay).on
                allowed = fleet.by_slot(rule.late_start for rule in rules)
                fleet.require_exactly("on as planned", STATUS, np.maximum(-added, added - allowed))
        self._charge(paths, self.replay)

    def _replayed(self, plan: Plan) -> Replay:
        """Nothing that it spends or misses counts, except for reserve."""
        kept = replace(plan, decisions={key: values.copy() for key, values in plan.decisions.items()})
        context = (self._case, self._graph, self._layout, self._floors, self._verdict)
        unpaid, paid = (Replay(*context, ShortfallLog(), kept, AHEAD) for _ in range(2))
        check_assets(unpaid)
        self._charge(paid, paid)
        check_cost(paid)
        return paid

    def _charge(self, payer: Replay, holder: Replay) -> None:
        for name, reserve in self._case.system.reserves.items():
            pay_shortfall(payer, Asset(holder, "reserves", name), reserve)


def _covering(case: Case) -> Case:
    """The plan may have surplus, but no shortage."""
    rules = {"shortage_tiers": [], "surplus_cost_per_mwh": 0.0, "imbalance_penalty": None}
    zones = {name: zone.model_copy(update=rules) for name, zone in case.system.zones.items()}
    return case.model_copy(update={"system": case.system.model_copy(update={"zones": zones})})


def _foreseen(case: Case, graph: ScenarioGraph) -> ScenarioGraph:
    """The one future that the plan sees."""
    uncertainty = case.scenario_set.uncertainty
    assert isinstance(uncertainty, TwoStage)
    odds = np.array([[path.probability or 1.0] for path in uncertainty.paths])
    chances, level = odds / odds.sum(), uncertainty.demand_quantile
    demands = {zone.demand_mw for zone in case.system.zones.values()}

    def foresee(name: str, values: Floats) -> Floats:
        if len(values) == 1:
            return values
        if level is not None and name in demands:
            return np.array([[_least_covering(column, chances[:, 0], level) for column in values.T]])
        mean: Floats = (chances * values).sum(axis=0, keepdims=True)
        return np.clip(mean, values.min(axis=0), values.max(axis=0))  # equal values keep their exact value

    certain = ScenarioGraph.of(case.scenario_set.model_copy(update={"uncertainty": None, "series": {}}))
    return replace(certain, series={name: foresee(name, values) for name, values in graph.series.items()})


def _least_covering(values: Floats, chances: Floats, level: float) -> float:
    """The least value that is exceeded with a probability of at most 1 - level, up to rounding."""
    distinct, which = np.unique(values, return_inverse=True)
    return float(distinct[np.cumsum(np.bincount(which, chances)) >= level - 1e-9][0])
