"""Audits a plan for a tree with memory loss without expanding the tree.

A *piece* is a plan for one subtree from one state. Each of its leaves goes on with a blend of the next
subtree's pieces, whose states blend to the leaf's own. The rules are convex, so the blend keeps them too,
and costs no more than the blend of the costs. So the first subtree's piece proves the whole tree's cost.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.result import Audit
from app.planning.evaluation.audit.batch import check_assets
from app.planning.evaluation.audit.form import Inspection, asset_path, decision_columns
from app.planning.evaluation.audit.information import check_shared_decisions, leaders_of
from app.planning.evaluation.audit.replay import Replay
from app.planning.evaluation.audit.tolerance import floors, unit_of
from app.planning.evaluation.audit.verdict import Rule, Verdict
from app.planning.evaluation.columns import Layout
from app.planning.evaluation.measures import energy_mwh
from app.planning.evaluation.scenarios import Routes
from app.planning.evaluation.shortfalls import ShortfallLog
from app.planning.evaluation.window import (
    Window,
    WindowVerdict,
    late_water_value,
    state_before,
    without_late_water,
)
from app.planning.plan import Key, Plan


@dataclass(frozen=True)
class Piece:
    """Its figures are expectations from its first stage to the end of the horizon."""

    first_stage: int
    state: dict[Key, Floats]
    costs: dict[str, float]
    energy_mwh: dict[str, float]


class PieceAudit:
    """Takes the pieces of the last subtree first. Only `audit` can be trusted unless it passed."""

    def __init__(self, case: Case, graph: ScenarioGraph) -> None:
        self._case, self._graph, self._routes = case, graph, Routes(graph)
        self._floors, self._verdict = floors(case, graph), WindowVerdict()
        self._paths: list[Ints] = []

    def add(self, stages: range, plan: Plan, onward: Floats, following: Sequence[Piece]) -> Piece:
        """The plan has a path for each leaf, all with one history before the stages; its weights and cost
        are ignored. `onward` has a row for each too, with the weights of the pieces that follow."""
        window = Window(self._graph.timeline, stages)
        if (sound := self._admit(window, plan)) is None:
            return Piece(stages.start, {}, {}, {})
        replay, chance = self._replay(window, sound)
        costs = dict(replay.costs)
        energy = energy_mwh(replay, window.slots.hours * window.holds(window.slots))
        if np.any(late := late_water_value(self._case, window, sound.decisions)):
            costs["final_value"] = costs.get("final_value", 0.0) - late * np.ones(len(chance))
        if stages.stop < self._graph.timeline.stages:
            self._check_blend(replay, stages.stop, onward, following)
        self._paths += list(sound.paths)
        weights = (chance[:, np.newaxis] * onward).sum(axis=0).tolist()
        state = state_before(self._case, window, sound.decisions, stages.start) if stages.start else {}
        return Piece(
            stages.start,
            {key: values[0] for key, values in state.items()},
            _expected(costs, chance, [piece.costs for piece in following], weights),
            _expected(energy, chance, [piece.energy_mwh for piece in following], weights),
        )

    def check(self, stages: range, plan: Plan) -> None:
        """Replays a subtree's plan that adds nothing to the proof."""
        window = Window(self._graph.timeline, stages)
        if (sound := self._admit(window, plan)) is not None:
            self._replay(window, sound)
            self._paths += list(sound.paths)

    def check_claim(self, first: Piece, claimed: float) -> None:
        """A method may claim more than a plan costs, but not less."""
        miss = np.array([[sum(first.costs.values()) - claimed]])
        size = np.array([[max(1.0, sum(map(abs, first.costs.values())))]])
        self._verdict.compare(
            Rule("plan", "claimed cost", "in money"), miss, size, None, len(self._paths) - 1
        )

    def audit(self) -> Audit:
        def label(scenario: int, step: int | None) -> str:
            known = None if step is None else self._graph.timeline.stage_of_step[step] + 1
            return self._routes.label(scenario, self._paths[scenario][:known])

        return self._verdict.audit("pieces", len(self._paths), label)

    def _admit(self, window: Window, plan: Plan) -> Plan | None:
        name = f"a piece from stage {window.stages.start}"
        return Inspection(self._case.system, window, self._routes, self._verdict, name).admit(plan)

    def _replay(self, window: Window, plan: Plan) -> tuple[Replay, Floats]:
        """Also gives each leaf's probability, having made sure that they are all there."""
        verdict, stages, first = self._verdict, window.stages, len(self._paths)
        own = plan.paths[:, stages.start : stages.stop]
        chance = self._routes.chances(plan.paths)[:, stages.start : stages.stop].prod(axis=1)
        has_one_history = (plan.paths[:, : stages.start] == plan.paths[0, : stages.start]).all()
        if not has_one_history or len(np.unique(own, axis=0)) < len(own) or abs(chance.sum() - 1) > 1e-9:
            verdict.reject(
                Rule("plan", "every leaf once", "subtree"), 1, f"a piece from stage {stages.start}"
            )
        leaders = leaders_of(plan.paths)
        for key, columns in decision_columns(self._case.system, window):
            check_shared_decisions(verdict, key, plan.decisions[key], columns, leaders, self._floors)
        case = without_late_water(self._case)
        replay = Replay(case, self._graph, window, self._floors, verdict, ShortfallLog(), plan, first)
        verdict.window = window
        check_assets(replay)
        verdict.window = None
        return replay, chance

    def _check_blend(self, replay: Replay, stage: int, onward: Floats, following: Sequence[Piece]) -> None:
        verdict, first = self._verdict, replay.first_scenario
        if self._graph.stages[stage - 1].nodes > 1 or any(piece.first_stage != stage for piece in following):
            verdict.reject(Rule("plan", "pieces that meet at a memory loss", "stage"), stage, "all scenarios")
            return
        if not (onward >= 0).all():  # NaN fails too
            verdict.reject(Rule("plan", "blend weights >= 0", "leaves"), 1, "all scenarios")
            return
        miss = np.abs(onward.sum(axis=1, keepdims=True) - 1)
        verdict.compare(
            Rule("plan", "blend weights", "in probability"), miss, np.ones_like(miss), None, first
        )
        for key, left in state_before(self._case, replay.layout, replay.plan.decisions, stage).items():
            starts = np.array([piece.state.get(key, np.zeros(left.shape[1])) for piece in following])
            blend, unit = (
                np.einsum("lp,ps->ls", onward, starts.reshape(-1, left.shape[1])),
                unit_of(key.quantity),
            )
            largest = np.abs(replay.plan.decisions[key]).max(axis=1, keepdims=True)
            size = np.maximum(largest, self._floors[unit].max())
            rule = Rule(asset_path(key.kind, key.name), f"{key.quantity} handed on at stage {stage}", unit)
            verdict.compare(rule, np.abs(left - blend).max(axis=1, keepdims=True), size, None, first)


def _expected(
    own: dict[str, Floats], chance: Floats, later: list[dict[str, float]], weights: list[float]
) -> dict[str, float]:
    totals = {kind: float((chance * values).sum()) for kind, values in own.items()}
    for figures, weight in zip(later, weights, strict=True):
        for kind, value in figures.items():
            totals[kind] = totals.get(kind, 0.0) + weight * value
    return totals


def replayed_costs(case: Case, graph: ScenarioGraph, plan: Plan) -> Floats:
    """What whole paths really cost. A blend may cost less than the pieces that it is made of."""
    layout = Layout(graph.timeline)
    replay = Replay(case, graph, layout, floors(case, graph), Verdict(), ShortfallLog(), plan, 0)
    check_assets(replay)
    return sum(replay.costs.values(), np.zeros(len(plan.paths)))
