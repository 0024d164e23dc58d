"""Follows paths through the scenario graph: whether they can happen, how likely they are, their names."""

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.graph import ScenarioGraph

MOST_TURNS_NAMED = 3


class Routes:
    """All the graph's edges in one sorted list, so that no work is done stage by stage."""

    def __init__(self, graph: ScenarioGraph) -> None:
        self._stages = stages = graph.stages
        self._outcomes = np.array([stage.outcomes for stage in stages])
        self._first_outcome = np.cumsum(self._outcomes) - self._outcomes
        self._node = np.concatenate([stage.node for stage in stages])
        sources = np.array([len(stage.first_edge) - 1 for stage in stages])
        self._first_source = np.cumsum(sources) - sources
        self._choices = np.concatenate([stage.first_edge[1:] - stage.first_edge[:-1] for stage in stages])
        self._width = int(self._outcomes.max())
        source = np.repeat(np.arange(len(self._choices)), self._choices)
        edges = source * self._width + np.concatenate([stage.edge_outcome for stage in stages])
        order = np.argsort(edges)
        self._edges = edges[order]
        self._chance = np.concatenate([stage.edge_probability for stage in stages])[order]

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
