"""Audits a plan batch by batch, and sums it up from all its paths."""

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.planning.evaluation.archive import Archive
from app.planning.evaluation.audit.form import decision_columns, price_columns
from app.planning.evaluation.audit.information import check_shared_decisions, check_whole_tree, leaders_of
from app.planning.evaluation.audit.two_stage import AHEAD
from app.planning.evaluation.auditor import Auditor, Findings
from app.planning.evaluation.first_stage import FirstStage
from app.planning.evaluation.summaries import Summaries
from app.planning.evaluation.switching import Switching
from app.planning.plan import Plan

__all__ = ["EVERY_NODE", "Evaluation", "Findings"]

EVERY_NODE = "every node"
"""The coverage that claims the whole tree, and is held to it."""


class Evaluation:
    """Takes batches from one thread, keeps no reference to their arrays, and never raises for a bad one."""

    def __init__(
        self,
        case: Case,
        graph: ScenarioGraph,
        coverage: str,
        foresight: bool = False,
        blind_stages: int | None = None,
    ) -> None:
        """`blind_stages`, if given, are the only first stages whose decisions may not know the future."""
        self._graph, self._coverage, self._foresight = graph, coverage, foresight or blind_stages == 0
        self._blind_stages = graph.timeline.stages if blind_stages is None else blind_stages
        self._auditor, self._archive = Auditor(case, graph, foresight), Archive()
        self._layout, self._routes = self._auditor.layout, self._auditor.routes
        self._paths = [np.empty((0, graph.timeline.stages), dtype=np.int64)]

    def add(self, plan: Plan) -> None:
        if (sound := self._auditor.replay(plan)) is not None:
            self._paths.append(sound.paths)
            self._archive.add(sound.decisions | sound.prices)

    def finish(self) -> Findings:
        paths, weights = np.concatenate(self._paths), self._auditor.probabilities()
        if self._coverage == EVERY_NODE and len(paths):
            scenarios = self._graph.tree_widths()[-1] if self._is_uncertain else 1
            check_whole_tree(self._auditor.verdict, paths, weights, self._routes.chances(paths), scenarios)
        labels = [self._routes.label(number, path) for number, path in enumerate(paths)]
        first_stage = self._first_stage(paths, weights, labels)
        summaries, switching = Summaries(self._layout, weights), Switching(self._layout, weights)
        if len(paths):
            self._summarise_paths(paths, summaries, switching, first_stage)
            self._summarise_ahead(len(paths), summaries, first_stage)

        def label_until(scenario: int, step: int | None) -> str:
            if scenario == AHEAD:
                return "the plan's own dispatch"
            known = None if step is None or self._foresight else self._layout.steps.stage[step] + 1
            return self._routes.label(scenario, paths[scenario, :known])

        tables = {"first_stage": first_stage.table(), "commitment": switching.table()}
        return self._auditor.findings(self._coverage, summaries, tables, paths, labels, label_until)

    @property
    def _is_uncertain(self) -> bool:
        return self._routes.certain_stages < self._graph.timeline.stages

    def _first_stage(self, paths: Ints, weights: Floats, labels: list[str]) -> FirstStage:
        """By outcome; or by scenario, as foresight lets each act differently."""
        rows = np.arange(len(paths))
        if not self._foresight:
            outcomes, rows, group = np.unique(paths[:, 0], return_index=True, return_inverse=True)
            labels = [self._graph.stages[0].labels[outcome] for outcome in outcomes]
            weights = np.bincount(group, weights).astype(float)
        return FirstStage(self._graph.timeline, rows, rows, labels, weights)

    def _summarise_paths(
        self, paths: Ints, summaries: Summaries, switching: Switching, first_stage: FirstStage
    ) -> None:
        """Unpacks each array once, for the summaries and for the rule that compares scenarios."""
        auditor, layout = self._auditor, self._layout
        system, initial = auditor.case.system, auditor.case.scenario_set.initial_state
        certain_stages = 0 if self._foresight and self._is_uncertain else self._routes.certain_stages
        certain_stages = min(certain_stages, self._blind_stages)
        leaders = paths[:, :0] if self._foresight else leaders_of(paths)[:, : self._blind_stages]
        for key, columns in decision_columns(system, layout):
            values = self._archive.read(key, len(columns))
            check_shared_decisions(auditor.verdict, key, values, columns, leaders, auditor.floors)
            summaries.add_decision(key, values, columns)
            if key.quantity == "on":
                switching.add(key.name, values, initial.thermal_units[key.name].on)
            if auditor.ahead is None:
                summaries.add_to_schedule(key, values[0], columns, certain_stages)
                first_stage.add(key, values, columns)
        for key, columns in price_columns(system, layout):
            summaries.add_price(key, self._archive.read(key, len(columns)), columns)

    def _summarise_ahead(self, paths: int, summaries: Summaries, first_stage: FirstStage) -> None:
        """What is decided ahead is the same on every path."""
        ahead = self._auditor.ahead
        if ahead is None or ahead.replay is None:
            return
        system, plan, layout = ahead.replay.case.system, ahead.replay.plan, self._layout
        for key, columns in decision_columns(system, layout):
            summaries.add_to_schedule(key, plan.decisions[key][0], columns, layout.timeline.stages)
            first_stage.add(key, np.broadcast_to(plan.decisions[key], (paths, len(columns))), columns)
        for key, columns in price_columns(system, layout):
            if key.kind == "reserves":
                summaries.add_price(key, plan.prices[key] + 0.0, columns)
