"""Closes a periodic horizon: what follows the loop's end is the loop again, in later money."""

from dataclasses import dataclass

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.methods.sddp.lane import Lane
from app.planning.methods.sddp.problem import Problem


@dataclass(frozen=True)
class Loop:
    problem: Problem
    stages: range
    discount: float
    place: Ints
    factor: Floats
    """The state at the end is `factor * state[place]` of the same state at the start."""

    @classmethod
    def of(cls, problem: Problem, stages: range) -> "Loop":
        start, end, discount = stages.start, stages.stop, problem.outlook.discount
        assert sorted(problem.variables[start]) == sorted(problem.variables[end])
        place = np.array([problem.variables[start].index(each) for each in problem.variables[end]], np.int64)
        factor = problem.units[start][place] / problem.units[end]
        return cls(problem, stages, discount[end] / discount[start], place, factor)

    def forward(self, lane: Lane, ended: Floats | None, draw: float) -> Floats:
        """Goes on from where a pass `ended`, as often as the next loop counts. Returns this one's end."""
        state = lane.trial.state
        lane.forward(0, self.stages.start)
        if ended is not None and draw < self.discount:
            state[self.stages.start, self.place] = ended / self.factor
        lane.forward(self.stages.start, self.stages.stop)
        return state[self.stages.stop, : len(self.place)].copy()

    def close(self, lane: Lane, cut: int) -> None:
        """Gives the nodes at the end the cuts just made at the start. No lane may be running."""
        known, first_node, width = (
            self.problem.pool.cuts.known,
            self.problem.lattice.first_node,
            len(self.place),
        )
        made, given = (
            known[slice(*first_node[at : at + 2]), cut] for at in (self.stages.start, self.stages.stop)
        )
        money = np.where(made[:, 1:2] != 0, self.discount, 1.0)
        given[:, :1], given[:, 1] = money * made[:, :1], made[:, 1]
        given[:, 2 : 2 + width] = money * made[:, 2 + self.place] / self.factor
        state = lane.trial.state
        state[self.stages.stop, :width] = self.factor * state[self.stages.start, self.place]
