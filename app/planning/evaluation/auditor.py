"""Replays batch after batch, and keeps what a result needs of every path."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.result import Audit, Band, Cost, Shortfall
from app.planning.evaluation.audit.batch import check_assets, check_cost
from app.planning.evaluation.audit.form import Inspection
from app.planning.evaluation.audit.replay import Replay
from app.planning.evaluation.audit.tolerance import floors
from app.planning.evaluation.audit.two_stage import Ahead, without_reserves
from app.planning.evaluation.audit.verdict import Rule, Verdict
from app.planning.evaluation.balance import ZoneBalances
from app.planning.evaluation.columns import Layout
from app.planning.evaluation.costs import summarise_cost
from app.planning.evaluation.fingerprints import uncertain_series
from app.planning.evaluation.ledger import Ledger
from app.planning.evaluation.scenarios import Routes
from app.planning.evaluation.shortfalls import ShortfallLog
from app.planning.evaluation.summaries import Schedule, Summaries
from app.planning.evaluation.tables import Table
from app.planning.plan import Plan


@dataclass(frozen=True)
class Findings:
    """Only `audit` can be trusted unless it passed: a batch that could not be replayed is left out."""

    audit: Audit
    cost: Cost
    energy_mwh: dict[str, float]
    shortfalls: list[Shortfall]
    schedule: Schedule
    water_values: dict[str, Band]
    zone_prices: dict[str, Band]
    reserve_prices: dict[str, Band]
    storage: dict[str, Band]
    tables: dict[str, Table]
    paths: Ints
    """Empty for a sample that was streamed."""
    weights: Floats
    """They add up to one."""
    costs: Floats
    """Recomputed, for each path."""


class Auditor:
    """Takes batches from one thread, keeps no reference to their arrays, and never raises for a bad one."""

    def __init__(self, case: Case, graph: ScenarioGraph, foresight: bool = False) -> None:
        self.case, self.layout, self.verdict = case, Layout(graph.timeline), Verdict()
        self.graph, self.routes, self.floors = graph, Routes(graph), floors(case, graph)
        self._shortfalls, self._ledger, self._batches = (
            ShortfallLog(),
            Ledger(uncertain_series(case, graph)),
            0,
        )
        self._balances = ZoneBalances(self.layout)
        self.ahead = None
        if case.scenario_set.uncertainty_kind == "two_stage":
            self.case = without_reserves(case)
            self.ahead = None if foresight else Ahead(case, graph, self.floors, self.verdict)

    def turn_to(self, graph: ScenarioGraph) -> None:
        """The batches that follow run through another graph over the same horizon."""
        if graph is not self.graph:
            self.graph, self.routes, self.floors = graph, Routes(graph), floors(self.case, graph)

    def replay(self, plan: Plan) -> Plan | None:
        """The plan with exactly the arrays that the system calls for, or None if it could not be replayed."""
        batch = f"batch {self._batches}"
        self._batches += 1
        sound = Inspection(self.case.system, self.layout, self.routes, self.verdict, batch).admit(plan)
        if self.ahead is None and plan.ahead is not None:
            self.verdict.reject(Rule("plan", "no ahead", "plan"), 1, batch)
        if (self.ahead is not None and not self.ahead.admit(plan.ahead, batch)) or sound is None:
            return None
        first = self._ledger.paths
        replay = Replay(
            self.case, self.graph, self.layout, self.floors, self.verdict, self._shortfalls, sound, first
        )
        check_assets(replay)
        if self.ahead is not None:
            self.ahead.bind(replay)
        check_cost(replay)
        self._ledger.add(replay)
        self._balances.add(replay)
        return sound

    def probabilities(self) -> Floats:
        weights = self._ledger.weights()
        total = weights.sum()
        return weights / total + 0.0 if total > 0 else np.ones_like(weights) / max(1, len(weights))

    def findings(
        self,
        coverage: str,
        summaries: Summaries,
        tables: dict[str, Table],
        paths: Ints,
        labels: list[str],
        label_until: Callable[[int, int | None], str],
    ) -> Findings:
        """`label_until` names a scenario as far as it is known in a step."""
        weights, total_weight = self.probabilities(), float(self._ledger.weights().sum())
        if not total_weight > 0 and (len(weights) or not self._batches):
            self.verdict.reject(Rule("plan", "a path with weight", "path"), 1, "all scenarios")
        total_weight = total_weight or 1.0
        by_kind = self._ledger.costs_by_kind()
        costs = sum(by_kind.values(), np.zeros(len(weights)))
        return Findings(
            audit=self.verdict.audit(coverage, len(weights), label_until),
            cost=summarise_cost(costs, by_kind, weights),
            energy_mwh=self._ledger.energy_mwh(total_weight),
            shortfalls=self._shortfalls.summary(total_weight),
            schedule=summaries.schedule,
            water_values=summaries.water_values,
            zone_prices=summaries.zone_prices,
            reserve_prices=summaries.reserve_prices,
            storage=summaries.storage,
            tables=summaries.tables()
            | tables
            | {
                "balance": self._balances.table(total_weight),
                "costs": self._ledger.table(costs, by_kind, weights, labels),
                "shortfalls": self._shortfalls.table(self.layout.timeline, total_weight, labels),
            },
            paths=paths,
            weights=weights,
            costs=costs,
        )
