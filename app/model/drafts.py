"""Lists the outcomes of each kind of uncertainty stage by stage, for `graph` to turn into arrays."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from app.model.base import SeriesValues
from app.model.demand_set import DemandSet
from app.model.recipe import Recipe
from app.model.scenario_set import ScenarioSet
from app.model.timeline import Timeline, spread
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


@dataclass
class Draft:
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


def _odds(outcome: Outcome) -> float:
    return outcome.probability or 1.0


def drafts_of(scenario_set: ScenarioSet, timeline: Timeline) -> Iterator[Draft]:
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


def _independent(stages: list[list[Outcome]]) -> Iterator[Draft]:
    for outcomes in stages:
        draft = Draft()
        for number, outcome in enumerate(outcomes):
            draft.add(outcome.name or f"outcome {number}", 0, outcome.series, {0: _odds(outcome)})
        yield draft


def _markov(markov: Markov) -> Iterator[Draft]:
    reachable = [0]
    for stage in markov.stages:
        draft, rows, reachable = Draft(), [stage.transition[state] for state in reachable], []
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


def _forgetting(subtrees: list[Subtree]) -> Iterator[Draft]:
    for subtree in subtrees:
        *inner, leaves = _tree(subtree.nodes)
        yield from inner
        yield replace(leaves, node=[0] * len(leaves.node))


def _tree(nodes: list[TreeNode]) -> Iterator[Draft]:
    children: dict[str | None, list[TreeNode]] = defaultdict(list)
    for node in nodes:
        children[node.parent].append(node)
    parents: Sequence[str | None] = [None]
    while children[parents[0]]:
        draft = Draft()
        for source, parent in enumerate(parents):
            for node in children[parent]:
                draft.add(node.name, len(draft.node), node.series, {source: _odds(node)})
        yield draft
        parents = draft.labels


def _fan(fan: Fan, scenario_set: ScenarioSet, timeline: Timeline) -> Iterator[Draft]:
    names = sorted({name for path in fan.paths for name in path.series})
    paths = [{**scenario_set.series, **path.series} for path in fan.paths]
    blocks = np.diff(timeline.first_slot)
    table = np.array([[spread(path[name], blocks) for name in names] for path in paths])
    table = table.reshape(len(paths), len(names), timeline.slots) + 0.0  # so that -0.0 and 0.0 compare equal
    bundles = [list(range(len(paths)))]
    for first, end in zip(timeline.first_step, timeline.first_step[1:], strict=False):
        seen = table[:, :, timeline.first_slot[first] : timeline.first_slot[end]]
        draft, parents, bundles = Draft(), bundles, []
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
