"""Rules between scenarios: none may act on what it cannot yet know, and a full tree must be all there."""

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.evaluation.audit.form import asset_path
from app.planning.evaluation.audit.tolerance import unit_of
from app.planning.evaluation.audit.verdict import Rule, Verdict
from app.planning.evaluation.columns import Columns
from app.planning.plan import Key


def leaders_of(paths: Ints) -> Ints:
    """For each path and stage, one path that stands for all with the same history so far.

    The columns stop at the stage from which every path is alone.
    """
    order = np.lexsort(paths.T[::-1]) if len(paths) > 1 else np.zeros(1, dtype=np.int64)
    follows = np.logical_and.accumulate(paths[order[1:]] == paths[order[:-1]], axis=1)
    follows = np.pad(follows[:, follows.any(axis=0)], ((1, 0), (0, 0)))
    rank = np.maximum.accumulate(np.where(follows, 0, np.arange(len(paths))[:, np.newaxis]), axis=0)
    leaders = np.empty_like(rank)
    leaders[order] = order[rank]
    return leaders


def check_shared_decisions(
    verdict: Verdict, key: Key, values: Floats, columns: Columns, leaders: Ints, floors: dict[str, Floats]
) -> None:
    shared = len(columns.until(leaders.shape[1]))
    if not shared:
        return
    unit, own = unit_of(key.quantity), values[:, :shared]
    led = own[leaders[:, columns.stage[:shared]], np.arange(shared)]
    size = np.maximum(np.maximum(np.abs(own), np.abs(led)), floors[unit][:shared])
    rule = Rule(asset_path(key.kind, key.name), f"non-anticipativity of {key.quantity}", unit)
    verdict.compare(rule, np.abs(own - led), size, columns)


def check_whole_tree(verdict: Verdict, paths: Ints, weights: Floats, chances: Floats, scenarios: int) -> None:
    """Every scenario must be there, with its own probability."""
    same = np.unique(paths, axis=0, return_inverse=True)[1].ravel() if len(paths) > 1 else np.zeros(1, int)
    if missing := scenarios - int(same.max()) - 1:
        verdict.reject(Rule("plan", "every node", "scenarios"), min(missing, 10**300), "all scenarios")
        return
    probability = chances.prod(axis=1, keepdims=True)
    miss = np.abs(np.bincount(same, weights)[same, np.newaxis] - probability)
    verdict.compare(Rule("plan", "weights", "in probability"), miss, np.maximum(probability, 1e-12), None)
