"""The paths of any scenario set, a batch at a time, so that every method meets the very same ones."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from app.model.arrays import Floats
from app.model.case import Case
from app.model.checks.draws import check_draws
from app.model.generation import Generation
from app.model.graph import ScenarioGraph
from app.model.recipe import Recipe
from app.model.result import Interval
from app.model.system import System
from app.planning.evaluation.auditor import Findings
from app.planning.evaluation.fingerprints import stage_fingerprints
from app.planning.evaluation.scenarios import Routes
from app.planning.evaluation.stream import KEPT_PATHS, Batch, representatives
from app.planning.uncertainty.estimates import CONFIDENCE, mean_interval
from app.planning.uncertainty.generate import generate
from app.planning.uncertainty.paths import all_paths, sample_paths
from app.planning.uncertainty.process import Process

DEFAULT_PATHS = 1000


@dataclass(frozen=True)
class Paths:
    count: int
    sampled: bool
    """Whether they are random draws. Otherwise they are every scenario, with its probability."""
    certain_stages: int
    kept_weights: Floats
    """For `Stream`."""
    batch: Callable[[int, int], Batch]
    """The paths from the first number up to the second. A path is the same however they are batched."""
    generation: Generation | None = None

    @classmethod
    def of(
        cls,
        case: Case,
        count: int | None = None,
        seed: int = 0,
        stop: Callable[[], bool] = lambda: False,
    ) -> "Paths":
        """A recipe for a fan gives `count` paths, by default its own number, from its own seed.

        Any other set gives all its scenarios, unless they are more than `count`: then `seed` draws so many.
        By default that is 1,000, or the number of paths in a fan or leaves in a tree.
        """
        scenario_set, recipe = case.scenario_set, case.scenario_set.uncertainty
        if not isinstance(recipe, Recipe):
            return cls.through(ScenarioGraph.of(scenario_set), count, seed)
        if not recipe.is_reshaped:
            return _drawn(Process.of(scenario_set), count, case.system)
        scenario_set, generation = generate(scenario_set, stop)
        graph = ScenarioGraph.of(scenario_set)
        check_draws(case.system, graph)
        return replace(cls.through(graph, count, seed), generation=generation)

    @classmethod
    def through(cls, graph: ScenarioGraph, count: int | None = None, seed: int = 0) -> "Paths":
        """As `of`, for a graph that is at hand. Every batch has this very graph."""
        count = count or max(DEFAULT_PATHS, graph.stages[-1].outcomes)
        return _every(graph) if graph.tree_widths()[-1] <= count else _sample(graph, count, seed)

    def batches(self, size: int) -> Iterator[Batch]:
        return (self.batch(first, min(first + size, self.count)) for first in range(0, self.count, size))

    def with_routes(self, findings: Findings) -> Findings:
        """Adds the outcomes of every scenario, which a stream does not keep and a risk measure needs."""
        if self.sampled or len(findings.costs) < self.count:
            return findings
        pasts = self.batch(0, self.count).pasts  # which may be hashes, so they are numbered
        return replace(findings, paths=np.unique(pasts, return_inverse=True)[1].reshape(pasts.shape))

    def interval(self, costs: Floats, mean: float, weights: Floats | None = None) -> Interval | None:
        """For the mean cost of the first paths. Some of a list of scenarios are no sample, and have none."""
        if self.sampled:
            return mean_interval(costs, weights)
        return Interval(low=mean, high=mean, confidence=CONFIDENCE) if len(costs) == self.count else None


def _every(graph: ScenarioGraph) -> Paths:
    routes, (paths, weights) = Routes(graph), all_paths(graph)

    def batch(first: int, end: int) -> Batch:
        labels = [routes.label(number, paths[number]) for number in range(first, end)]
        return Batch(graph, paths[first:end], weights[first:end], paths[first:end], labels)

    return Paths(len(paths), False, routes.certain_stages, representatives(weights), batch)


def _sample(graph: ScenarioGraph, count: int, seed: int) -> Paths:
    routes = Routes(graph)

    def batch(first: int, end: int) -> Batch:
        bits = np.random.PCG64(seed).advance(first * len(graph.stages))  # a path takes one draw a stage
        paths = sample_paths(graph, end - first, np.random.Generator(bits))
        labels = [routes.label(number, path) for number, path in enumerate(paths, first)]
        return Batch(graph, paths, np.ones(len(paths)), paths, labels)

    return Paths(count, True, routes.certain_stages, np.ones(min(count, KEPT_PATHS)), batch)


def _drawn(process: Process, count: int | None, system: System) -> Paths:
    """Historical years and given paths are the whole of their law, so they are always all run."""
    count = count if count and process.is_random else process.recipe.paths
    known = process.known_stages

    def batch(first: int, end: int) -> Batch:
        graph, weights = process.graph(first, end - first), process.weights(first, end - first)
        check_draws(system, graph)
        paths = np.outer(np.arange(end - first), np.arange(len(graph.stages)) >= known)
        return Batch(
            graph, paths, weights, stage_fingerprints(graph, paths), process.labels(first, end - first)
        )

    kept = process.weights(0, min(count, KEPT_PATHS) if process.is_random else count)
    return Paths(count, process.is_random, known, representatives(kept), batch, process.generation())
