"""Every kind of uncertainty in one form: a graph of stages, with the value of each series in each outcome.

A *node* is all that is remembered about the past. From a node, the next stage draws one of its *outcomes*,
and each outcome leads to one node. Independent stages have one node each, a Markov chain has one per state,
and a tree has one per outcome. A *path* is an outcome for every stage.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from app.model.arrays import Floats, Ints, plain_numbers
from app.model.base import SeriesValues
from app.model.demand_set import DemandSet
from app.model.recipe import Recipe
from app.model.scenario_set import ScenarioSet
from app.model.timeline import Timeline
from app.model.uncertainty import (
    Fan,
    Independent,
    Markov,
    MemoryLoss,
    Outcome,
    Subtree,
    Tree,
    TreeNode,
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
        drafts = list(_drafts(scenario_set, timeline))
        return cls(timeline, [draft.stage() for draft in drafts], _tabulate(scenario_set, timeline, drafts))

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


@dataclass
class _Draft:
    """A stage while its outcomes are being gathered."""

    labels: list[str] = field(default_factory=list)
    node: list[int] = field(default_factory=list)
    series: list[Mapping[str, SeriesValues]] = field(default_factory=list)
    edges: list[tuple[int, int, float]] = field(default_factory=list)

    def add(self, label: str, node: int, series: Mapping[str, SeriesValues], odds: dict[int, float]) -> None:
        """Adds an outcome, with its odds from each node of the stage before."""
        self.edges += [(source, len(self.node), weight) for source, weight in odds.items()]
        self.labels.append(label)
        self.node.append(node)
        self.series.append(series)

    def stage(self) -> Stage:
        source, outcome, odds = map(np.array, zip(*sorted(self.edges), strict=True))
        first_edge = np.cumsum(np.append(0, np.bincount(source)))
        probability = odds / np.bincount(source, odds)[source]
        return Stage(self.labels, np.array(self.node), first_edge, outcome, probability)


def _only(label: str) -> Stage:
    first = np.zeros(1, dtype=np.int64)
    return Stage([label], first, np.array([0, 1]), first, np.ones(1))


def _certain(scenario_set: ScenarioSet, timeline: Timeline) -> dict[str, Floats]:
    blocks = np.diff(timeline.first_slot)
    return {name: spread(values, blocks)[np.newaxis] for name, values in scenario_set.series.items()}


def _odds(outcome: Outcome) -> float:
    return outcome.probability or 1.0


def _drafts(scenario_set: ScenarioSet, timeline: Timeline) -> Iterator[_Draft]:
    match scenario_set.uncertainty:
        case None | DemandSet():
            return _independent([[Outcome()]] * timeline.stages)
        case Independent(stages=stages):
            return _independent([stage.outcomes for stage in stages])
        case TwoStage(paths=paths):
            return _independent([[Outcome(name="plan")], paths])
        case Markov() as markov:
            return _markov(markov)
        case Tree(nodes=nodes):
            return _tree(nodes)
        case MemoryLoss(subtrees=subtrees):
            return _forgetting(subtrees)
        case Recipe():
            raise ValueError("a recipe has no graph until its scenarios are generated")
        case Fan() as fan:
            return _fan(fan, scenario_set, timeline)


def _independent(stages: list[list[Outcome]]) -> Iterator[_Draft]:
    for outcomes in stages:
        draft = _Draft()
        for number, outcome in enumerate(outcomes):
            draft.add(outcome.name or f"outcome {number}", 0, outcome.series, {0: _odds(outcome)})
        yield draft


def _markov(markov: Markov) -> Iterator[_Draft]:
    reachable = [0]
    for stage in markov.stages:
        draft, rows, reachable = _Draft(), [stage.transition[state] for state in reachable], []
        for column, state in enumerate(stage.states):
            chances = {source: row[column] for source, row in enumerate(rows) if row[column] > 0}
            if not chances:
                continue
            total = sum(map(_odds, state.outcomes))
            for number, outcome in enumerate(state.outcomes):
                label = state.name or f"state {column}"
                if outcome.name or len(state.outcomes) > 1:
                    label += f" / {outcome.name or f'outcome {number}'}"
                odds = {source: chance * _odds(outcome) / total for source, chance in chances.items()}
                draft.add(label, len(reachable), outcome.series, odds)
            reachable.append(column)
        yield draft


def _forgetting(subtrees: list[Subtree]) -> Iterator[_Draft]:
    for subtree in subtrees:
        *inner, leaves = _tree(subtree.nodes)
        yield from inner
        yield replace(leaves, node=[0] * len(leaves.node))


def _tree(nodes: list[TreeNode]) -> Iterator[_Draft]:
    children: dict[str | None, list[TreeNode]] = defaultdict(list)
    for node in nodes:
        children[node.parent].append(node)
    parents: Sequence[str | None] = [None]
    while children[parents[0]]:
        draft = _Draft()
        for source, parent in enumerate(parents):
            for node in children[parent]:
                draft.add(node.name, len(draft.node), node.series, {source: _odds(node)})
        yield draft
        parents = draft.labels


def _fan(fan: Fan, scenario_set: ScenarioSet, timeline: Timeline) -> Iterator[_Draft]:
    names = sorted({name for path in fan.paths for name in path.series})
    paths = [{**scenario_set.series, **path.series} for path in fan.paths]
    blocks = np.diff(timeline.first_slot)
    table = np.array([[spread(path[name], blocks) for name in names] for path in paths])
    table = table.reshape(len(paths), len(names), timeline.slots) + 0.0  # so that -0.0 and 0.0 compare equal
    bundles = [list(range(len(paths)))]
    for first, end in zip(timeline.first_step, timeline.first_step[1:], strict=False):
        seen = table[:, :, timeline.first_slot[first] : timeline.first_slot[end]]
        draft, parents, bundles = _Draft(), bundles, []
        for source, parent in enumerate(parents):
            alike = defaultdict(list)
            for number in parent:
                alike[seen[number].tobytes()].append(number)
            for bundle in alike.values():
                lead = bundle[0]
                series = {name: _during(paths[lead][name], first, end) for name in names}
                odds = sum(_odds(fan.paths[number]) for number in bundle)
                draft.add(fan.paths[lead].name or f"path {lead}", len(bundles), series, {source: odds})
                bundles.append(bundle)
        yield draft


def _during(values: SeriesValues, first: int, end: int) -> SeriesValues:
    return values[first:end] if isinstance(values, list) else values


def spread(values: SeriesValues, blocks: Ints) -> Floats:
    """A value for every slot of some steps, given how many blocks each step has."""
    if not isinstance(values, list):
        return np.full(blocks.sum(), values, dtype=float)
    if len(values) == len(blocks) and (by_step := plain_numbers(values)) is not None:
        return by_step.copy() if blocks.sum() == len(blocks) else np.repeat(by_step, blocks)
    flat: list[float] = []
    for entry, count in zip(values, blocks.tolist(), strict=True):
        flat += entry if isinstance(entry, list) else [entry] * count
    return np.array(flat, dtype=float)


def _tabulate(scenario_set: ScenarioSet, timeline: Timeline, drafts: list[_Draft]) -> dict[str, Floats]:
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
