"""The search tree. Branching on the node with the lowest bound proves more; a plunge from it finds a plan."""

import heapq
from itertools import count
from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats
from app.planning.commitment.branching.covers import WHOLE
from app.planning.commitment.branching.master import Master
from app.planning.commitment.branching.phases import IDLE
from app.planning.commitment.unit.arrays import OFF, ON, Statuses

_ROOT_ROUNDS = 8
_TOLERANCE = 0.02  # of the allowance, or of a quarter of the gap while that is more
_WORTHWHILE = 0.02  # of the gap: a plunge ends once it can gain no more
_LEAP = 0.08  # of the allowance: a rise of the bound that calls for a look at the other branch
_ROUNDS_UP, _SLIVER = 0.4, 0.1


class Decision(NamedTuple):
    unit: int
    point: int
    status: int


class Node(NamedTuple):
    bound: float
    number: int
    decisions: tuple[Decision, ...]
    dropped_mw: float = 0.0
    """What its last decision took from the blend."""


class Visit(NamedTuple):
    node: Node
    children: list[Node]
    """Empty if the blend is one commitment."""
    on: Statuses

    @property
    def bound(self) -> float:
        return self.node.bound


class Tree:
    def __init__(self, master: Master, statuses: Statuses | None = None) -> None:
        """With `statuses` it searches only the plans that keep them, and so proves nothing."""
        self.master, self.record, self.numbers = master, master.record, count()
        self.proves, self.statuses = statuses is None, master.parts.statuses if statuses is None else statuses
        self.open = [Node(self.record.bound, next(self.numbers), ())]
        self.closed = np.inf
        """The lowest bound of the nodes that will be searched no further."""
        self.nodes = 0

    def branch(self) -> Statuses | None:
        """Splits the lowest node. Returns its commitment instead, if that is whole."""
        cutoff = self.record.cost - 0.999 * self.record.allowance
        node = self._tighten(heapq.heappop(self.open), cutoff)
        if node.bound >= cutoff or not node.children:
            return self._close(node, cutoff)
        for child in node.children:
            heapq.heappush(self.open, child)
        return None

    def plunge(self) -> Statuses | None:
        """A commitment, unless the way down from the lowest node leads to nothing better."""
        record = self.record
        cutoff = record.cost - _WORTHWHILE * (record.cost - record.bound) if record.best else np.inf
        node = self._tighten(heapq.heappop(self.open), cutoff)
        while node.bound < cutoff and node.children:
            first, second = node.children
            chosen = self._tighten(first, cutoff, second.bound)
            if chosen.bound > min(node.bound + _LEAP * record.allowance, cutoff):
                tried = self._tighten(second, cutoff, chosen.bound)
                chosen, other = sorted([chosen, tried], key=lambda each: each.bound)
                second = other.node
            heapq.heappush(self.open, second)
            node = chosen
        return self._close(node, cutoff)

    def _close(self, visit: Visit, cutoff: float) -> Statuses | None:
        self.closed = min(self.closed, visit.bound)
        return visit.on if visit.bound < cutoff else None

    def _tighten(self, node: Node, cutoff: float, aside: float = np.inf) -> Visit:
        """Raises the node's bound by rounds of cuts. `aside` is that of a node in hand but not open."""
        master, record = self.master, self.record
        tolerance = _TOLERANCE * max(record.allowance, (record.cost - record.bound) / 4 if record.best else 0)
        statuses, bound = self.statuses.copy(), node.bound
        for unit, point, status in node.decisions:
            statuses[unit, point] = status
        self.nodes += 1
        for left in range(_ROOT_ROUNDS if self.proves and not node.decisions else 1, -1, -1):
            bound = master.settle(statuses, bound, tolerance, cutoff)
            if self.proves:
                record.raise_bound(
                    min(bound, aside, self.closed, self.open[0].bound if self.open else np.inf)
                )
            record.check()
            if not left or bound >= cutoff or not master.cut():
                break
        node, on = node._replace(bound=bound), 1 - master.blend.share[: len(statuses), :, IDLE]
        return Visit(node, self._children(node, on), (on > 0.5).astype(np.int8))

    def _children(self, node: Node, on: Floats) -> list[Node]:
        """The likelier first. Large units are settled before small ones, and where power is dear."""
        layout, scale, doubt = self.master.parts.layout, self.master.scale, np.minimum(on, 1 - on)
        if doubt.max() < WHOLE:
            return []
        price = scale.price * layout.point_weight + np.bincount(layout.point, np.abs(self.master.prices))
        stake = scale.capacity[:, np.newaxis] * np.sqrt(np.where(doubt < WHOLE, 0, doubt)) * price
        unit, point = divmod(int(stake.argmax()), doubt.shape[1])
        share, mw = on[unit, point], on[unit, point] * scale.capacity[unit]
        # What was rounded away may only have passed to the unit's twin, and would pass on for ever.
        is_passed_on = share > _SLIVER and abs(mw - node.dropped_mw) < mw / 4
        return [
            Node(
                node.bound,
                next(self.numbers),
                (*node.decisions, Decision(unit, point, status)),
                mw * (status == OFF),
            )
            for status in ((ON, OFF) if share > _ROUNDS_UP or is_passed_on else (OFF, ON))
        ]
