"""What is known of the cost of a subtree and all that follows it, as a function of the state before it.

The function is convex. Cuts lie under it, and convex combinations of points lie above it. Both keep the
solutions that prove them, from which the plan and its prices are blended in the end.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints

FEASIBILITY = -1
"""The group of a cut that says which states have no plan."""
_PROGRESS = 1e-10  # of a cost: less is rounding


class Origin(NamedTuple):
    """A state, with the history and the decisions that led to it."""

    state: Floats
    path: Ints
    x: Floats


START = Origin(np.empty(0), np.empty(0, dtype=np.int64), np.empty(0))


class Share(NamedTuple):
    """The solution of one part: a point's decisions, or a cut's prices."""

    values: Floats
    onward: Floats
    """For each leaf, the weight of each of the next subtree's points, or cuts, that were known then."""


class Cut(NamedTuple):
    """The cost of a group of parts is at least `constant + slope @ state`. For feasibility, zero is."""

    group: int
    constant: float
    slope: Floats
    state: Floats
    """Where it was made."""
    shares: dict[int, Share]


class Point(NamedTuple):
    """A plan from one state on, and its expected cost."""

    origin: Origin
    cost: float
    """With tangents in place of quadratic costs."""
    above_tangents: float
    shares: dict[int, Share]


@dataclass
class Recourse:
    """Earlier subtrees refer to its cuts and points by number, so none is ever removed."""

    groups: int
    cuts: list[Cut] = field(default_factory=list)
    points: list[Point] = field(default_factory=list)

    @property
    def is_bounded(self) -> bool:
        return len({cut.group for cut in self.cuts} - {FEASIBILITY}) == self.groups

    def add_cut(self, cut: Cut) -> None:
        """Unless it says nothing new where it was made."""
        rivals = (_height(rival, cut.state) for rival in self.cuts if rival.group == cut.group)
        if _height(cut, cut.state) - max(rivals, default=-np.inf) > _PROGRESS * (1 + abs(cut.constant)):
            self.cuts.append(cut)

    def add_point(self, point: Point) -> None:
        """Unless a plan as cheap starts from the same state."""
        rivals = (
            rival.cost for rival in self.points if np.array_equal(rival.origin.state, point.origin.state)
        )
        if min(rivals, default=np.inf) - point.cost > _PROGRESS * (1 + abs(point.cost)):
            self.points.append(point)

    def cheapest_points(self) -> Ints:
        """The numbers of the points that no later one from the same state has replaced."""
        latest = {point.origin.state.tobytes(): number for number, point in enumerate(self.points)}
        return np.array(sorted(latest.values()), dtype=np.int64)

    def floor(self, states: Floats) -> Floats:
        """The cost that the cuts prove at each state. Needs `is_bounded`."""
        heights = np.full((self.groups, len(states)), -np.inf)
        for cut in self.cuts:
            if cut.group != FEASIBILITY:
                heights[cut.group] = np.maximum(heights[cut.group], _height(cut, states))
        total: Floats = heights.sum(axis=0)
        return total


def _height(cut: Cut, states: Floats) -> Floats:
    heights: Floats = cut.constant + (cut.slope * states).sum(axis=-1)
    return heights
