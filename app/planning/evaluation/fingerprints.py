"""Numbers that tell paths apart by their values alone, however their uncertainty was written down."""

from collections.abc import Iterable
from hashlib import blake2b

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from app.model.arrays import Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.recipe import Recipe
from app.planning.evaluation.arrow import text

Hashes = NDArray[np.uint64]


def uncertain_series(case: Case, graph: ScenarioGraph) -> list[str]:
    if isinstance(recipe := case.scenario_set.uncertainty, Recipe):
        return [name for source in recipe.sources for name in source.names]
    return [name for name, table in graph.series.items() if len(table) > 1]


def fingerprints(graph: ScenarioGraph, paths: Ints, names: Iterable[str]) -> Hashes:
    """Of the series named, to about seven digits, so that a path survives being written out and read."""
    hashes: Hashes = _by_slot(graph, paths, names, np.float32).sum(axis=1)
    return hashes


def stage_fingerprints(graph: ScenarioGraph, paths: Ints) -> Ints:
    """A column for each stage, of exactly what is seen in it."""
    first_slot = graph.timeline.first_slot[graph.timeline.first_step[:-1]]
    by_slot = _by_slot(graph, paths, graph.series, np.float64)
    return np.add.reduceat(by_slot, first_slot, axis=1).view(np.int64)


def spelled(hashes: Hashes) -> pa.Array:
    """As text, since readers of JSON round so large a number."""
    return text([f"{each:016x}" for each in hashes.tolist()])


def _by_slot(graph: ScenarioGraph, paths: Ints, names: Iterable[str], precision: type) -> Hashes:
    """The sum over the series of a hash of name, slot and value."""
    timeline = graph.timeline
    slots, outcomes = np.arange(timeline.slots), paths[:, timeline.stage_of_step[timeline.step_of_slot]]
    certain, uncertain = np.zeros(timeline.slots, np.uint64), np.zeros(outcomes.shape, np.uint64)
    for name in names:
        table = graph.series[name]
        values, total = (table[0], certain) if len(table) == 1 else (table[outcomes, slots], uncertain)
        salt = np.uint64(int.from_bytes(blake2b(name.encode(), digest_size=8).digest()))
        bits = (values.astype(precision).astype(float) + 0.0).view(np.uint64)
        total += _mixed(bits ^ _mixed(slots.astype(np.uint64) + salt))
    return uncertain + certain


def _mixed(bits: Hashes) -> Hashes:
    """The finaliser of SplitMix64: each bit that goes in changes about half of those that come out."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
