"""Every kind of uncertainty in one form: a graph of stages, with the value of each series in each outcome.

A *node* is all that is remembered about the past. From a node, the next stage draws one of its *outcomes*,
and each outcome leads to one node. Independent stages have one node each, a Markov chain has one per state,
and a tree has one per outcome. A *path* is an outcome for every stage.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.demand_set import DemandSet
from app.model.drafts import Draft, drafts_of
from app.model.scenario_set import ScenarioSet
from app.model.timeline import Timeline, spread
from app.model.uncertainty import (
    TwoStage,
)


@dataclass(frozen=True)
class Stage:
    labels: list[str]
    """A name for each outcome, for tables and messages."""
    node: Ints
    """The node that each outcome leads to."""
    first_edge: Ints
    """Node n of the stage before has the edges `first_edge[n]:first_edge[n + 1]`."""
    edge_outcome: Ints
    edge_probability: Floats
    """Always above zero. Outcomes that cannot happen are left out of the graph."""

    @property
    def outcomes(self) -> int:
        return len(self.node)

    @property
    def nodes(self) -> int:
        return int(self.node.max()) + 1

    @property
    def edge_source(self) -> Ints:
        return np.repeat(np.arange(len(self.first_edge) - 1), np.diff(self.first_edge))


@dataclass(frozen=True)
class ScenarioGraph:
    timeline: Timeline
    stages: list[Stage]
    series: dict[str, Floats]
    """A column per slot. A certain series has one row. An uncertain one has a row per outcome, as many as
    the widest stage needs; narrower stages repeat their last outcome."""

    @classmethod
    def of(cls, scenario_set: ScenarioSet) -> "ScenarioGraph":
        """Needs a scenario set whose lengths, names and probabilities have been checked."""
        timeline = Timeline.of(scenario_set.horizon)
        if isinstance(scenario_set.uncertainty, TwoStage):  # the plan is a first stage that has no steps
            timeline = replace(timeline, first_step=np.array([0, 0, timeline.steps]))
        if isinstance(scenario_set.uncertainty, DemandSet | None):  # a demand set's one path is its forecast
            return cls(timeline, [_only("outcome 0")] * timeline.stages, _certain(scenario_set, timeline))
        drafts = list(drafts_of(scenario_set, timeline))
        return cls(timeline, [_stage(draft) for draft in drafts], _tabulate(scenario_set, timeline, drafts))

    @classmethod
    def of_paths(
        cls, scenario_set: ScenarioSet, drawn: Mapping[str, Floats], labels: list[str], known_stages: int = 0
    ) -> "ScenarioGraph":
        """A fan straight from arrays, each with a row per path and a column per slot.

        Path k is outcome 0 of the known stages, where all rows must agree, and outcome k of the others.
        """
        timeline, count = Timeline.of(scenario_set.horizon), len(labels)
        each, known = np.arange(count), _only("known")
        parting = Stage(labels, each, np.array([0, count]), each, np.full(count, 1 / count))
        apart = Stage(labels, each, np.arange(count + 1), each, np.ones(count))
        stages = [*[known] * known_stages, parting, *[apart] * timeline.stages][: timeline.stages]
        return cls(timeline, stages, _certain(scenario_set, timeline) | dict(drawn))

    def values(self, quantity: float | str) -> Floats:
        """A number or a named series, with a column per slot and one row or a row per outcome."""
        if isinstance(quantity, str):
            return self.series[quantity]
        return np.full((1, self.timeline.slots), quantity, dtype=float)

    def tree_widths(self) -> list[int]:
        """How many different histories there are at each stage. The last is the number of scenarios."""
        widths, histories = [], [1]
        for stage in self.stages:
            if len(stage.edge_outcome) == 1:
                widths.append(histories[0])
                continue
            reached = [0] * stage.nodes  # Python integers, since 82 ** 119 fits nothing else
            targets = stage.node[stage.edge_outcome].tolist()
            for source, target in zip(stage.edge_source.tolist(), targets, strict=True):
                reached[target] += histories[source]
            histories = reached
            widths.append(sum(reached))
        return widths

    def describe(self, path: Sequence[int] | Ints) -> str:
        """Names a path, or the start of one, by the outcomes that could have been otherwise."""
        turns, node = [], 0
        for number, (stage, outcome) in enumerate(zip(self.stages, path, strict=False)):
            if stage.first_edge[node + 1] - stage.first_edge[node] > 1:
                turns.append(f"stage {number}: {stage.labels[outcome]}")
            node = stage.node[outcome]
        return ", ".join(turns) or "all scenarios"


def _stage(draft: Draft) -> Stage:
    source, outcome, odds = map(np.array, zip(*sorted(draft.edges), strict=True))
    first_edge = np.cumsum(np.append(0, np.bincount(source)))
    probability = odds / np.bincount(source, odds)[source]
    return Stage(draft.labels, np.array(draft.node), first_edge, outcome, probability)


def _only(label: str) -> Stage:
    first = np.zeros(1, dtype=np.int64)
    return Stage([label], first, np.array([0, 1]), first, np.ones(1))


def _certain(scenario_set: ScenarioSet, timeline: Timeline) -> dict[str, Floats]:
    blocks = np.diff(timeline.first_slot)
    return {name: spread(values, blocks)[np.newaxis] for name, values in scenario_set.series.items()}


def _tabulate(scenario_set: ScenarioSet, timeline: Timeline, drafts: list[Draft]) -> dict[str, Floats]:
    blocks = np.diff(timeline.first_slot)
    table = _certain(scenario_set, timeline)
    width = max(len(draft.node) for draft in drafts)
    for name in sorted({name for draft in drafts for series in draft.series for name in series}):
        table[name] = np.repeat(table.get(name, np.full((1, timeline.slots), np.nan)), width, axis=0)
    for draft, first, end in zip(drafts, timeline.first_step, timeline.first_step[1:], strict=False):
        slots = slice(int(timeline.first_slot[first]), int(timeline.first_slot[end]))
        for outcome, series in enumerate(draft.series):
            rows = outcome if outcome < len(draft.series) - 1 else slice(outcome, None)
            for name, values in series.items():
                table[name][rows, slots] = (
                    spread(values, blocks[first:end]) if isinstance(values, list) else values
                )
    return table
