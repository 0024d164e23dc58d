"""Checks that the nodes of a scenario tree form one, and finds the stage of each."""

import math
from collections import defaultdict

from app.model.checks.outcomes import Placed, check_distinct_names, check_probabilities
from app.model.checks.report import Spot
from app.model.checks.unreadable import UNREADABLE, numbered
from app.model.checks.wording import chain, counted, listed, shown
from app.model.uncertainty import Subtree, TreeNode

ROOT = -1


def check_tree(at: Spot, given: list[TreeNode], stages: int | None) -> list[Placed]:
    depths = _check_nodes(at, given, stages, f"the horizon has {counted(stages or 0, 'stage')}")
    return _place(at, given, depths, range(stages or 0))


def check_subtrees(at: Spot, subtrees: list[Subtree], stages: int | None) -> list[Placed]:
    """A subtree is as long as its longest branch, and together they span the horizon."""
    if subtrees is UNREADABLE:
        return []
    faults_before, sound = at.report.count, not at.faulty_within
    found = [
        (at / number / "nodes", subtree.nodes, _check_nodes(at / number / "nodes", subtree.nodes))
        for number, subtree in numbered(subtrees)
    ]
    lengths = [max(depths.values(), default=0) + 1 for _, _, depths in found]
    if sound and at.report.count == faults_before and stages not in (None, sum(lengths)):
        spans = f"{listed([f'{length:,}' for length in lengths])} stages"
        at.fault(f"the subtrees span {spans}, but the horizon has {stages:,} in all")
    matched = sound and stages == sum(lengths)
    placed, first = [], 0
    for (spot, nodes, depths), length in zip(found, lengths, strict=True):
        placed += _place(spot, nodes, depths, range(first, first + length * matched))
        first += length
    return placed


def _place(at: Spot, given: list[TreeNode], depths: dict[int, int], stages: range) -> list[Placed]:
    stage = {number: stages[depth] for number, depth in depths.items() if depth < len(stages)}
    return [Placed(at / number, node, stage.get(number), "node") for number, node in numbered(given)]


def _check_nodes(
    at: Spot, given: list[TreeNode], stages: int | None = None, span: str = ""
) -> dict[int, int]:
    """Returns the depth of each node. With no `span` to fit, branches must match the longest."""
    nodes = dict(numbered(given))
    if not nodes:
        return {}
    check_distinct_names(at, nodes.items())
    parents = _find_parents(at, nodes, whole=len(nodes) == len(given))
    _cut_cycles(at, nodes, parents)
    children = defaultdict(list)
    for number, parent in parents.items():
        children[parent].append(number)
    # A node whose parent is in doubt may be the one that seems to be missing elsewhere.
    lost = [node for number, node in enumerate(given) if number not in parents]
    _check_families(at, nodes, children, lost)
    depths = _depths(children)
    if not span:
        stages = max(depths.values(), default=0) + 1
        span = f"the subtree's longest has {stages:,}"
    if stages is not None:
        _check_branches(at, depths, set(children), stages, len(lost), f"but {span}")
    return depths


def _find_parents(at: Spot, nodes: dict[int, TreeNode], whole: bool) -> dict[int, int]:
    bearers = defaultdict(list)
    for number, node in nodes.items():
        if node.name is UNREADABLE:
            whole = False
        else:
            bearers[node.name].append(number)
    parents = {}
    for number, node in nodes.items():
        if node.parent is None:
            parents[number] = ROOT
        elif node.parent is UNREADABLE:
            continue
        elif len(bearers.get(node.parent, ())) == 1:
            parents[number] = bearers[node.parent][0]
        elif whole and node.parent not in bearers:
            (at / number / "parent").unknown("node", node.parent, bearers)
    return parents


def _cut_cycles(at: Spot, nodes: dict[int, TreeNode], parents: dict[int, int]) -> None:
    reached_from: dict[int, int] = {}
    for start in list(parents):
        trail, number = [], start
        while number in parents and number not in reached_from:
            reached_from[number] = start
            trail.append(number)
            number = parents[number]
        if reached_from.get(number) == start and trail:
            cycle = trail[trail.index(number) :]
            names = chain([shown(nodes[member].name) for member in [*cycle, number]])
            (at / number / "parent").fault(f"the parents form a cycle: {names}", "cycle")
            for member in cycle:
                del parents[member]


def _check_families(
    at: Spot, nodes: dict[int, TreeNode], children: dict[int, list[int]], lost: list[TreeNode]
) -> None:
    unseen = sum(map(_most_probability, lost))
    may_be_first = any(node is UNREADABLE or node.parent is UNREADABLE for node in lost)
    for parent, numbers in children.items():
        family = [nodes[number] for number in numbers]
        if parent == ROOT:
            check_probabilities(at, family, " of the nodes with no parent", unseen if may_be_first else 0.0)
        else:
            check_probabilities(
                at / parent, family, f" of the children of {shown(nodes[parent].name)}", unseen
            )


def _most_probability(node: TreeNode) -> float:
    return math.inf if node is UNREADABLE or node.probability is UNREADABLE else node.probability or 0.0


def _depths(children: dict[int, list[int]]) -> dict[int, int]:
    depths: dict[int, int] = {}
    level, depth = children.get(ROOT, []), 0
    while level:
        depths.update(dict.fromkeys(level, depth))
        level, depth = [child for number in level for child in children.get(number, ())], depth + 1
    return depths


def _check_branches(
    at: Spot, depths: dict[int, int], parents: set[int], stages: int, lost: int, horizon: str
) -> None:
    short = [number for number, depth in depths.items() if depth < stages - 1 and number not in parents]
    for number in short if len(short) > lost else []:
        length = counted(depths[number] + 1, "node")
        (at / number).fault(f"the branch is too short: it ends here after {length}, {horizon}", "short")
    for number, depth in depths.items():
        if depth == stages:
            (at / number).fault(f"the branch is too long: it has {stages + 1} nodes by here, {horizon}")
