"""Solves a subtree from some states, and learns from the answers."""

from dataclasses import dataclass

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.context import Arrays
from app.planning.methods.l_shaped.recourse import FEASIBILITY, Cut, Origin, Point, Recourse, Share
from app.planning.methods.l_shaped.subtrees import Subtree
from app.planning.methods.l_shaped.work import status_of
from app.planning.numerics.scaling import TYPICAL_COST

_PENALTY = 10  # times the steepest cut. Above one, no leaf stays outside the hull in the end
_CAUTION = 0.5
_FEW_LEAVES = 12  # so few are soon all solved from their own states, which closes a gap exactly


@dataclass(frozen=True)
class Outlook:
    """What a subtree's programs are told of the next."""

    cuts: Arrays
    hull: Arrays | None
    points: Ints
    """The numbers of those in the hull."""
    is_bounded: bool

    @classmethod
    def of(cls, following: Recourse | None) -> "Outlook":
        if following is None:
            return cls({"cut_group": np.empty(0, np.int64)}, None, np.empty(0, np.int64), True)
        points, hull = following.cheapest_points(), None
        if len(points) and following.is_bounded:
            rows = [(each.origin.state, each.cost, each.above_tangents) for each in following.points]
            hull = hull_of(following, *(np.array(column)[points] for column in zip(*rows, strict=True)))
        return cls(_cuts_of(following), hull, points, following.is_bounded)


def _cuts_of(recourse: Recourse) -> Arrays:
    return {
        "cut_group": np.array([cut.group for cut in recourse.cuts], dtype=np.int64),
        "cut_constant": np.array([cut.constant for cut in recourse.cuts]),
        "cut_slope": np.array([cut.slope for cut in recourse.cuts]),
    }


def hull_of(recourse: Recourse, states: Floats, costs: Floats, above_tangents: Floats) -> Arrays:
    """With the feasibility cuts, and the price of a state outside it. Needs `is_bounded`."""
    cuts = _cuts_of(recourse)
    hard = cuts["cut_group"] == FEASIBILITY
    steepest = recourse.groups * np.abs(cuts["cut_slope"][~hard]).max(axis=0)
    return {name: values[hard] for name, values in cuts.items()} | {
        "hull_states": states,
        "hull_costs": costs,
        "hull_above": above_tangents,
        "penalty": _PENALTY * np.maximum(steepest, TYPICAL_COST),
    }


@dataclass(frozen=True)
class Visit:
    subtree: Subtree
    origin: Origin
    outer: list[Arrays]
    """By part: the answer with the next subtree's cuts."""
    inner: list[Arrays]
    """By part: the answer with its hull. Empty if it has none."""

    @property
    def is_solved(self) -> bool:
        return all(status_of(answer) == "optimal" for answer in self.outer)

    def teach(self, recourse: Recourse, outlook: Outlook) -> None:
        parts = range(len(self.outer))
        for part in parts:
            if status_of(self.outer[part]) == "infeasible" and "slope" in self.outer[part]:
                recourse.add_cut(self._cut(FEASIBILITY, [part]))
        for group, members in enumerate(
            [list(parts)] if recourse.groups == 1 else [[part] for part in parts]
        ):
            if outlook.is_bounded and all(status_of(self.outer[part]) == "optimal" for part in members):
                recourse.add_cut(self._cut(group, members))
        answers = self.inner or self.outer
        if all("costs" in answer for answer in answers):
            shares = {part: _point_share(answers[part], outlook.points) for part in parts}
            cost, above_tangents = np.sum([answer["costs"] for answer in answers], axis=0).tolist()
            recourse.add_point(Point(self.origin, cost, above_tangents, shares))

    def exits(self, answers: list[Arrays]) -> Floats:
        """The state in which `outer` or `inner` leaves each leaf."""
        pairs = zip(answers, self.subtree.parts, strict=True)
        return np.concatenate([answer["x"][self.subtree.exits_of(part)] for answer, part in pairs])

    def trials(self, following: Recourse) -> tuple[Floats, Floats]:
        """By leaf: the state that is best to try next, and its `caution`.

        Where the cuts see little difference, they send a leaf to some corner that no good plan visits. So
        it is drawn halfway back to the plan, unless it is to widen the range of costs that the hull spans.
        """
        exits = self.exits(self.outer)
        if len(exits) <= _FEW_LEAVES or not self.inner or not all("costs" in each for each in self.inner):
            return exits, np.zeros(len(exits))
        known = following.floor(np.array([point.origin.state for point in following.points]))
        cost = following.floor(exits)
        caution = _CAUTION * ((known.min() <= cost) & (cost <= known.max()))
        return exits + caution[:, np.newaxis] * (self.exits(self.inner) - exits), caution

    def blame(self, following: Recourse) -> Floats | None:
        """By leaf: how far the plane that supports the hull lies above the cuts, at the leaf's exit.

        The inner plan is the cheapest under those planes, so together they bound the gap from this state.
        """
        if not self.inner or not all("plane_slope" in answer for answer in self.inner):
            return None
        slope, constant = (
            np.concatenate([answer[name] for answer in self.inner])
            for name in ("plane_slope", "plane_constant")
        )
        exits = self.exits(self.outer)
        above = constant + (slope * exits).sum(axis=1) - following.floor(exits)
        blame: Floats = self.subtree.probability * above.clip(min=0)
        return blame

    def history_of(self, leaf: int, caution: float = 0.0) -> tuple[Ints, Floats]:
        """The outcomes and the decisions from the start of the horizon to a leaf.

        `caution` is the share of the inner decisions in a blend with the outer ones.
        """
        subtree = self.subtree
        number, part = next(pair for pair in enumerate(subtree.parts) if leaf < pair[1].leaves.stop)
        columns = subtree.columns_along(part)[leaf - part.leaves.start]
        x = self.outer[number]["x"][columns]
        if caution:
            x += caution * (self.inner[number]["x"][columns] - x)
        return np.append(self.origin.path, subtree.paths[leaf]), np.append(self.origin.x, x)

    def _cut(self, group: int, parts: list[int]) -> Cut:
        answers = {part: self.outer[part] for part in parts}
        return Cut(
            group,
            sum(float(answer["constant"]) for answer in answers.values()),
            np.sum([answer["slope"] for answer in answers.values()], axis=0),
            self.origin.state,
            {part: Share(answer["prices"], answer["cut_weights"]) for part, answer in answers.items()},
        )


def _point_share(answer: Arrays, points: Ints) -> Share:
    onward = np.zeros((len(answer["point_weights"]), points.max(initial=-1) + 1))
    onward[:, points] = answer["point_weights"]
    return Share(answer["x"], onward)
