"""Follows paths through the scenario graph: whether they can happen, how likely they are, their names."""

from collections.abc import Callable
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.model.arrays import Floats, Ints
from app.model.graph import ScenarioGraph, Stage

MOST_TURNS_NAMED = 3


class Routes:
    """All the graph's edges in one sorted list, so that no work is done stage by stage."""

    def __init__(self, graph: ScenarioGraph) -> None:
        self._stages = stages = graph.stages
        runs = [list(run) for _, run in groupby(stages, id)]  # a long horizon repeats one stage

        def joined(part: Callable[[Stage], Any]) -> NDArray[Any]:
            return np.concatenate(
                [np.tile(part(run[0]), len(run)) if len(run) > 1 else part(run[0]) for run in runs]
            )

        self._outcomes = joined(lambda stage: [stage.outcomes])
        self._first_outcome = np.cumsum(self._outcomes) - self._outcomes
        self._node = joined(lambda stage: stage.node)
        sources = joined(lambda stage: [len(stage.first_edge) - 1])
        self._first_source = np.cumsum(sources) - sources
        self._choices = joined(lambda stage: stage.first_edge[1:] - stage.first_edge[:-1])
        self._width = int(self._outcomes.max())
        source = np.repeat(np.arange(len(self._choices)), self._choices)
        edges = source * self._width + joined(lambda stage: stage.edge_outcome)
        order = np.argsort(edges)
        self._edges = edges[order]
        self._chance = joined(lambda stage: stage.edge_probability)[order]

    @property
    def certain_stages(self) -> int:
        """How many stages pass before the first that has several outcomes."""
        return int(np.append(self._outcomes > 1, True).argmax())

    def chances(self, paths: Ints) -> Floats:
        """The probability of each stage's outcome given those before it: zero where it cannot follow."""
        known = np.clip(paths, 0, self._outcomes - 1)
        wanted = self._sources(known) * self._width + known
        edge = np.minimum(np.searchsorted(self._edges, wanted), len(self._edges) - 1)
        return np.where((self._edges[edge] == wanted) & (known == paths), self._chance[edge], 0.0)

    def label(self, number: int, path: Ints) -> str:
        """Names a path, or the start of one, by its turns. Many turns are cut to the first and last."""
        turns = np.flatnonzero(self._choices[self._sources(path)] > 1).tolist()
        named = turns if len(turns) <= MOST_TURNS_NAMED else [turns[0], turns[-1]]
        words = [f"stage {turn}: {self._stages[turn].labels[path[turn]]}" for turn in named]
        if len(named) < len(turns):
            return f"scenario {number}: {words[0]}, ..., {words[1]}"
        return ", ".join(words) or "all scenarios"

    def _sources(self, paths: Ints) -> Ints:
        """The node from which each stage draws, numbered across all stages."""
        stages = paths.shape[-1]
        node = np.zeros_like(paths)
        node[..., 1:] = self._node[paths[..., :-1] + self._first_outcome[: stages - 1]]
        node += self._first_source[:stages]
        return node
