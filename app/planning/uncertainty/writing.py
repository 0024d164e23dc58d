"""Writes arrays of paths as the outcomes of a scenario set."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.base import SeriesValues
from app.model.timeline import Timeline
from app.model.uncertainty import Fan, Outcome, TreeNode
from app.planning.uncertainty.reduction import Poll


def fan(drawn: Mapping[str, Floats], weights: Floats, labels: list[str], timeline: Timeline) -> Fan:
    """`drawn` is by path and slot."""
    rows = _series(drawn, len(labels), timeline.first_slot)
    chances = (weights / weights.sum()).tolist() if np.ptp(weights) else [None] * len(labels)
    paths = [
        Outcome.model_construct(name=label, probability=chance, series=series)
        for label, chance, series in zip(labels, chances, rows, strict=True)
    ]
    return Fan.model_construct(kind="fan", paths=paths)


def tree_nodes(
    drawn: Mapping[str, Floats], weights: Floats, stages: range, timeline: Timeline, poll: Poll
) -> tuple[list[TreeNode], int]:
    """The nodes and the number of leaves. `drawn` is by path and slot of these stages.

    Paths share a node for as long as their values agree: equal siblings would tell the future apart.
    """
    nodes: list[TreeNode] = []
    node, names = np.zeros(len(weights), dtype=np.int64), list[str | None]([None])
    first_slot = timeline.first_slot - timeline.first_slot[timeline.first_step[stages.start]]
    for stage in stages:
        poll()
        bounds = first_slot[timeline.first_step[stage] : timeline.first_step[stage + 1] + 1]
        seen = {name: values[:, bounds[0] : bounds[-1]] for name, values in drawn.items()}
        table = np.column_stack([node, *seen.values()])
        _, example, child = np.unique(table, axis=0, return_index=True, return_inverse=True)
        parent, mass = node[example], np.bincount(child, weights)
        chances = (mass / np.bincount(parent, mass)[parent]).tolist()
        rows = _series({name: each[example] for name, each in seen.items()}, len(example), bounds - bounds[0])
        level = [
            TreeNode.model_construct(
                name=f"node {len(nodes) + n}", parent=names[up], probability=p, series=row
            )
            for n, (up, p, row) in enumerate(zip(parent.tolist(), chances, rows, strict=True))
        ]
        node, names = child, [each.name for each in level]
        nodes += level
    return nodes, len(names)


def _series(drawn: Mapping[str, Floats], count: int, first_slot: Ints) -> list[dict[str, SeriesValues]]:
    columns = {name: _entries(values, first_slot) for name, values in drawn.items()}
    return [{name: column[row] for name, column in columns.items()} for row in range(count)]


def _entries(values: Floats, first_slot: Ints) -> list[SeriesValues]:
    """Each row in its shortest form: a number for a single step, and blocks only if they differ."""
    by_step = values[:, first_slot[:-1]]
    if np.array_equal(np.repeat(by_step, np.diff(first_slot), axis=1), values):
        return list((by_step[:, 0] if by_step.shape[1] == 1 else by_step).tolist())
    spans = list(pairwise(first_slot.tolist()))
    return [[row[first:end] for first, end in spans] for row in values.tolist()]
