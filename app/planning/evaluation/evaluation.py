"""Audits a plan batch by batch, and sums it up."""

from dataclasses import dataclass

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.result import Audit, Band, Cost, Shortfall
from app.model.uncertainty import TwoStage
from app.planning.evaluation.archive import Archive
from app.planning.evaluation.audit.batch import check_assets, check_cost
from app.planning.evaluation.audit.form import Inspection, decision_columns, price_columns
from app.planning.evaluation.audit.information import check_shared_decisions, check_whole_tree, leaders_of
from app.planning.evaluation.audit.replay import Replay
from app.planning.evaluation.audit.tolerance import floors
from app.planning.evaluation.audit.two_stage import AHEAD, Ahead, without_reserves
from app.planning.evaluation.audit.verdict import Rule, Verdict
from app.planning.evaluation.columns import Layout
from app.planning.evaluation.costs import cost_table, join_costs, summarise_cost
from app.planning.evaluation.first_stage import FirstStage
from app.planning.evaluation.scenarios import Routes
from app.planning.evaluation.shortfalls import ShortfallLog
from app.planning.evaluation.summaries import Schedule, Summaries
from app.planning.evaluation.switching import Switching
from app.planning.evaluation.tables import Table
from app.planning.plan import Plan

EVERY_NODE = "every node"
"""The coverage that claims the whole tree, and is held to it."""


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
    weights: Floats
    """They add up to one."""
    costs: Floats
    """Recomputed, for each path."""


class Evaluation:
    """Takes batches from one thread, keeps no reference to their arrays, and never raises for a bad one."""

    def __init__(self, case: Case, graph: ScenarioGraph, coverage: str, foresight: bool = False) -> None:
        self._case, self._graph, self._coverage, self._foresight = case, graph, coverage, foresight
        self._layout, self._routes, self._floors = Layout(graph.timeline), Routes(graph), floors(case, graph)
        self._verdict, self._shortfalls, self._archive = Verdict(), ShortfallLog(), Archive()
        self._ahead = None
        if isinstance(case.scenario_set.uncertainty, TwoStage):
            self._case = without_reserves(case)
            self._ahead = None if foresight else Ahead(case, graph, self._floors, self._verdict)
        self._batches = 0
        self._paths = [np.empty((0, graph.timeline.stages), dtype=np.int64)]
        self._weights = [np.empty(0)]
        self._costs: list[dict[str, Floats]] = []

    def add(self, plan: Plan) -> None:
        batch = f"batch {self._batches}"
        self._batches += 1
        sound = Inspection(self._case.system, self._layout, self._routes, self._verdict, batch).admit(plan)
        if self._ahead is None and plan.ahead is not None:
            self._verdict.reject(Rule("plan", "no ahead", "plan"), 1, batch)
        if (self._ahead is not None and not self._ahead.admit(plan.ahead, batch)) or sound is None:
            return
        first = sum(map(len, self._paths))
        replay = Replay(
            self._case, self._graph, self._layout, self._floors, self._verdict, self._shortfalls, sound, first
        )
        check_assets(replay)
        if self._ahead is not None:
            self._ahead.bind(replay)
        check_cost(replay)
        self._paths.append(sound.paths)
        self._weights.append(sound.weights.copy())
        self._costs.append(replay.costs)
        self._archive.add(sound.decisions | sound.prices)

    def finish(self) -> Findings:
        paths = np.concatenate(self._paths)
        weights, total_weight = self._normalised_weights()
        if self._coverage == EVERY_NODE and len(paths):
            scenarios = self._graph.tree_widths()[-1] if self._is_uncertain else 1
            check_whole_tree(self._verdict, paths, weights, self._routes.chances(paths), scenarios)
        labels = [self._routes.label(number, path) for number, path in enumerate(paths)]
        first_stage = FirstStage(self._graph, paths, weights, labels if self._foresight else None)
        summaries, switching = Summaries(self._layout, weights), Switching(self._layout, weights)
        if len(paths):
            self._summarise_paths(paths, summaries, switching, first_stage)
            self._summarise_ahead(len(paths), summaries, first_stage)
        by_kind = join_costs(self._costs)
        costs = sum(by_kind.values(), np.zeros(len(paths)))
        return Findings(
            audit=self._audit(paths),
            cost=summarise_cost(costs, by_kind, weights),
            energy_mwh={},
            shortfalls=self._shortfalls.summary(total_weight),
            schedule=summaries.schedule,
            water_values=summaries.water_values,
            zone_prices=summaries.zone_prices,
            reserve_prices=summaries.reserve_prices,
            storage=summaries.storage,
            tables=summaries.tables()
            | {
                "first_stage": first_stage.table(),
                "commitment": switching.table(),
                "costs": cost_table(costs, by_kind, weights, labels),
                "shortfalls": self._shortfalls.table(self._graph.timeline, total_weight, labels),
            },
            paths=paths,
            weights=weights,
            costs=costs,
        )

    @property
    def _is_uncertain(self) -> bool:
        return self._routes.certain_stages < self._graph.timeline.stages

    def _normalised_weights(self) -> tuple[Floats, float]:
        weights = np.concatenate(self._weights)
        if (total := float(weights.sum())) > 0:
            return weights / total + 0.0, total
        if len(weights) or not self._batches:
            self._verdict.reject(Rule("plan", "a path with weight", "path"), 1, "all scenarios")
        return np.ones_like(weights) / max(1, len(weights)), 1.0

    def _summarise_paths(
        self, paths: Ints, summaries: Summaries, switching: Switching, first_stage: FirstStage
    ) -> None:
        """Unpacks each array once, for the summaries and for the rule that compares scenarios."""
        system, layout, initial = self._case.system, self._layout, self._case.scenario_set.initial_state
        certain_stages = 0 if self._foresight and self._is_uncertain else self._routes.certain_stages
        leaders = paths[:, :0] if self._foresight else leaders_of(paths)
        for key, columns in decision_columns(system, layout):
            values = self._archive.read(key, len(columns))
            check_shared_decisions(self._verdict, key, values, columns, leaders, self._floors)
            summaries.add_decision(key, values, columns)
            if key.quantity == "on":
                switching.add(key.name, values, initial.thermal_units[key.name].on)
            if self._ahead is None:
                summaries.add_to_schedule(key, values[0], columns, certain_stages)
                first_stage.add(key, values, columns)
        for key, columns in price_columns(system, layout):
            summaries.add_price(key, self._archive.read(key, len(columns)), columns)

    def _summarise_ahead(self, paths: int, summaries: Summaries, first_stage: FirstStage) -> None:
        """What is decided ahead is the same on every path."""
        if self._ahead is None or self._ahead.replay is None:
            return
        system, plan, layout = self._ahead.replay.case.system, self._ahead.replay.plan, self._layout
        for key, columns in decision_columns(system, layout):
            summaries.add_to_schedule(key, plan.decisions[key][0], columns, layout.timeline.stages)
            first_stage.add(key, np.broadcast_to(plan.decisions[key], (paths, len(columns))), columns)
        for key, columns in price_columns(system, layout):
            if key.kind == "reserves":
                summaries.add_price(key, plan.prices[key] + 0.0, columns)

    def _audit(self, paths: Ints) -> Audit:
        def label(scenario: int, step: int | None) -> str:
            if scenario == AHEAD:
                return "the plan's own dispatch"
            known = None if step is None or self._foresight else self._layout.steps.stage[step] + 1
            return self._routes.label(scenario, paths[scenario, :known])

        return self._verdict.audit(self._coverage, len(paths), label)
