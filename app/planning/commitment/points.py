"""Where prices live: one point for each step of each node of the scenario tree."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.graph import ScenarioGraph
from app.planning.formulation.linear import ranges
from app.planning.uncertainty.tree import ScenarioTree


class Branches(NamedTuple):
    """Runs of points with no branching, parents first. A commitment is decided on these."""

    first_point: Ints
    first_step: Ints
    length: Ints
    parent: Ints
    copies: int
    """How many runs of points, end to end, share a branch's commitment but are dispatched apart."""


@dataclass(frozen=True)
class Points:
    graph: ScenarioGraph
    plan_graph: ScenarioGraph | None
    """In a two-stage case. The plan's own dispatch then has the first points."""
    branches: Branches
    step: Ints
    outcome: Ints
    probability: Floats
    """Zero for the plan's points, whose costs are not paid."""
    of_path: Ints
    """By path and step. The plan comes last."""

    @classmethod
    def of(cls, graph: ScenarioGraph, tree: ScenarioTree, plan_graph: ScenarioGraph | None) -> "Points":
        timeline = graph.timeline
        node = tree.node_of[:, timeline.stage_of_step]
        probability = tree.probability[node]
        if plan_graph:
            node, probability = (
                np.vstack([node, np.full(timeline.steps, -1)]),
                np.vstack([probability, np.zeros(timeline.steps)]),
            )
        # A branch ends where the paths through it part. It is named by its first node.
        crowd = (
            np.bincount(node.ravel() + 1)[node + 1] // np.diff(timeline.first_step)[timeline.stage_of_step]
        )
        begins = np.diff(crowd, prepend=0) != 0
        begun = np.maximum.accumulate(np.where(begins, np.arange(timeline.steps), 0), axis=1)
        names, branch = np.unique(np.take_along_axis(node, begun, axis=1), return_inverse=True)
        first_step, end, parent = np.zeros((3, len(names)), dtype=np.int64)
        first_step[branch] = begun
        np.maximum.at(end, branch, np.arange(timeline.steps) + 1 + 0 * branch)
        parent[branch[begins]] = np.hstack([np.full((len(node), 1), -1), branch[:, :-1]])[begins]

        length = end - first_step
        first_point = np.cumsum(length) - length
        of_path = (first_point - first_step)[branch] + np.arange(timeline.steps)
        step, _ = ranges(first_step, length)
        outcome, chance = np.empty_like(step), np.empty(len(step))
        outcome[of_path], chance[of_path] = tree.outcome[node], probability
        return cls(
            graph,
            plan_graph,
            Branches(first_point, first_step, length, parent, 1),
            step,
            outcome,
            chance,
            of_path,
        )

    def __len__(self) -> int:
        return len(self.step)

    @property
    def steps(self) -> int:
        return self.graph.timeline.steps

    @property
    def shared(self) -> Branches:
        """The branches of a unit that cannot be started late: in a two-stage case, one for all the paths."""
        if self.plan_graph is None:
            return self.branches
        first_point, first_step, length, parent, _ = self.branches
        return Branches(first_point[:1], first_step[:1], length[:1], parent[:1], len(first_point))

    @property
    def reserved(self) -> int:
        """The first so many points must hold reserve."""
        return self.steps if self.plan_graph else len(self)

    @property
    def hours(self) -> Floats:
        return self.graph.timeline.step_hours[self.step]

    @property
    def discount(self) -> Floats:
        return self.graph.timeline.discount[self.step]

    @property
    def weight(self) -> Floats:
        """What a cost per hour at each point adds to the expected cost."""
        return self.probability * self.hours * self.discount

    def values(self, quantity: float | str | None) -> Floats | float:
        """A field of the case at each point. A limit that was left out is infinite."""
        if not isinstance(quantity, str):
            return np.inf if quantity is None else float(quantity)
        series = self.graph.series[quantity]
        values: Floats = series[np.minimum(self.outcome, len(series) - 1), self.step]
        if self.plan_graph:
            values[: self.steps] = self.plan_graph.series[quantity][0]
        return values
