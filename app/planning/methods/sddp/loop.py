"""Closes a periodic horizon: a cut made in one cycle holds in every other, in that cycle's money."""

from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.methods.sddp.lane import Lane
from app.planning.methods.sddp.problem import Problem


class _Echo(NamedTuple):
    """From the start of one stage to that of the same stage in another cycle."""

    source: int
    target: int
    discount: float
    place: Ints
    factor: Floats
    """The target's state is `factor * state[place]` of the source's."""

    @classmethod
    def of(cls, problem: Problem, source: int, target: int) -> "_Echo":
        names, units, discount = problem.variables, problem.units, problem.outlook.discount
        place = np.array([names[source].index(each) for each in names[target]], dtype=np.int64)
        return cls(
            source, target, discount[target] / discount[source], place, units[source][place] / units[target]
        )


class Loop:
    def __init__(self, problem: Problem, stages: range, cycle: int) -> None:
        self.problem, self.stages, self.cycles = problem, stages, len(stages) // cycle
        self._round = _Echo.of(problem, stages.start, stages.stop)
        self._echoes = [
            (turn, _Echo.of(problem, stages[(place + turn * cycle) % len(stages)], stages.start + place))
            for turn in range(self.cycles)
            for place in range(len(stages) + 1)
            if turn or place == len(stages)
        ]

    def forward(self, lane: Lane, ended: Floats | None, draw: float) -> Floats:
        """Goes on from where a pass `ended`, as often as the next loop counts. Returns this one's end."""
        state, back = lane.trial.state, self._round
        lane.forward(0, back.source)
        if ended is not None and draw < back.discount:
            state[back.source, back.place] = ended / back.factor
        lane.forward(back.source, back.target)
        return state[back.target, : len(back.place)].copy()

    def share(self, visited: list[Floats]) -> list[Floats]:
        """Writes a round's cuts again for each other cycle, and returns the states of them all."""
        pool, first_node, count = self.problem.pool, self.problem.lattice.first_node, len(visited)
        states, known = np.tile(visited, (self.cycles, 1, 1, 1)), pool.cuts.known[:, pool.count :]
        for turn, (source, target, discount, place, factor) in self._echoes:
            made = known[slice(*first_node[source : source + 2]), :count]
            given = known[slice(*first_node[target : target + 2]), turn * count : (turn + 1) * count]
            money = np.where(made[..., 1:2] != 0, discount, 1.0)
            given[..., :1], given[..., 1] = money * made[..., :1], made[..., 1]
            given[..., 2 : 2 + len(place)] = money * made[..., 2 + place] / factor
            states[turn, :, target, : len(place)] = factor * states[0, :, source][:, place]
        return [state for turn in states for state in turn]
