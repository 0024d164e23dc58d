"""All the cuts made so far, and the choice of those worth checking."""

from collections.abc import Mapping
from copy import copy
from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.compiling import inlined, kernel
from app.planning.context import Arrays
from app.planning.methods.sddp.lattice import Lattice
from app.planning.methods.sddp.simplex.arrays import FUTURE_PRICE, Cuts, Stages
from app.planning.methods.sddp.simplex.vectors import padded

_CLEARLY_HIGHER = 1e-12


class Visits(NamedTuple):
    """Iteration k made cut k of every node, at `state[stage, k]`."""

    state: Floats
    highest_cut: Ints
    height: Floats
    """By node and iteration: the highest cut at that state, and its value there."""
    wanted: Ints


class CutPool:
    def __init__(self, lattice: Lattice, stages: Stages, select: bool) -> None:
        self.lattice, self.stages, self.select, self.count = lattice, stages, select, 0
        self.saved = 0
        """The cuts from 1 to this came without their states, and are always selected."""
        nodes, width = int(lattice.first_node[-1]), int((stages.states + stages.lags).max())
        self.visited, self.visited_sum = 0, np.zeros((len(stages.rows), width))
        self.cuts = Cuts(
            np.empty((nodes, 0, width + 2)),
            np.empty((nodes, width + 2, 0)),
            np.empty((nodes, 0), dtype=np.int64),
            np.zeros(nodes, dtype=np.int64),
            np.zeros(nodes, dtype=np.int64),
        )
        self.visits = Visits(
            np.empty((len(stages.rows), 0, width)),
            np.empty((nodes, 0), dtype=np.int64),
            np.empty((nodes, 0)),
            np.empty(0, dtype=np.int64),
        )

    @property
    def capacity(self) -> int:
        return int(self.cuts.known.shape[1])

    def reserve(self, more: int) -> None:
        """Makes room, so that passes running side by side can each write their own cut in place."""
        if self.count + more <= self.capacity:
            return
        extra = padded(max(self.capacity // 2, more, 64))

        def longer(array: np.ndarray, axis: int) -> np.ndarray:
            return np.pad(array, [(0, extra * (each == axis)) for each in range(array.ndim)])

        cuts, visits = self.cuts, self.visits
        self.cuts = cuts._replace(
            known=longer(cuts.known, 1),
            selected=longer(cuts.selected, 2),
            selected_cut=longer(cuts.selected_cut, 1),
        )
        self.cuts.known[:, -extra:, 0] = -np.inf
        self.visits = Visits(*(longer(array, min(1, array.ndim - 1)) for array in visits))

    def start_from(self, floors: Floats) -> None:
        """Gives each stage's entry nodes a flat first cut, where a floor under the cost to come is known."""
        self.reserve(1)
        floor = np.repeat(floors, np.diff(self.lattice.first_node)[:-1]) / FUTURE_PRICE
        self.cuts.known[: len(floor), 0, 0] = floor
        self.cuts.known[: len(floor), 0, 1] = np.where(floor > -np.inf, -1.0, 0.0)
        self._take_in(1)

    def accept(self, states: list[Floats]) -> None:
        """Takes in the cuts that the latest passes wrote, given the states that they visited."""
        for number, state in enumerate(states, self.count):
            self.visits.state[:, number] = state
        self.visited, self.visited_sum = self.visited + len(states), sum(states, self.visited_sum)
        self._take_in(len(states))

    def _take_in(self, more: int) -> None:
        before, self.count = self.count, self.count + more
        arrays = self.lattice, self.stages, self.cuts, self.visits
        _select(*arrays, self.saved, before, self.count, self.select)

    def adopt(self, saved: Mapping[int, Floats]) -> None:
        """Takes in cuts made elsewhere, by node, before any are made here."""
        self.saved = max(map(len, saved.values()), default=0)
        self.reserve(self.saved)
        for node, rows in saved.items():
            self.cuts.known[node, 1 : 1 + len(rows), : rows.shape[1]] = rows
        self._take_in(self.saved)

    def selected(self, stage: int) -> list[Floats]:
        """The cuts in use at each node that enters a stage, feasibility cuts first."""
        cuts, width = self.cuts, 2 + self.stages.states[stage] + self.stages.lags[stage]
        nodes = range(*self.lattice.first_node[stage : stage + 2])
        tables = [cuts.selected[node, :width, : cuts.selected_count[node]].T for node in nodes]
        return [table[np.argsort(table[:, 1] != 0, kind="stable")] for table in tables]

    def typical(self, stage: int) -> Floats:
        """The mean of the states visited at the start of a stage."""
        mean: Floats = self.visited_sum[stage] / max(1, self.visited)
        return mean

    def snapshot(self) -> Arrays:
        """Of the cuts in use, which are a small share of all."""
        counts = self.cuts.selected_count.copy()
        rows = [table[:, :count].T for table, count in zip(self.cuts.selected, counts, strict=True)]
        visits = {"visited": np.array(self.visited), "visited_sum": self.visited_sum}
        return {"cuts": np.concatenate(rows), "counts": counts, **visits}

    def restore(self, snapshot: Arrays) -> None:
        self.adopt(dict(enumerate(np.split(snapshot["cuts"], np.cumsum(snapshot["counts"])[:-1]))))
        self.visited, self.visited_sum = int(snapshot["visited"]), snapshot["visited_sum"]

    def fork(self) -> "CutPool":
        """A copy that can learn without changing this one."""
        other = copy(self)
        other.cuts, other.visits = (
            Cuts._make(map(np.copy, self.cuts)),
            Visits._make(map(np.copy, self.visits)),
        )
        return other


@kernel
def _select(
    lattice: Lattice,
    stages: Stages,
    cuts: Cuts,
    visits: Visits,
    saved: int,
    old: int,
    count: int,
    select: bool,
) -> None:
    """Level-1 selection: keeps each cut that is highest at some state visited, and all feasibility cuts."""
    for stage in range(len(stages.rows)):
        width = stages.states[stage] + stages.lags[stage]
        for node in range(lattice.first_node[stage], lattice.first_node[stage + 1]):
            known = cuts.known[node]
            for cut in range(count):
                stays = known[cut, 1] == 0 or 0 < cut <= saved or not select
                visits.wanted[cut] = known[cut, 0] > -np.inf and stays
                cuts.bounded[node] |= known[cut, 1] != 0
            for visit in range(count):
                if 0 < visit <= saved:
                    continue
                if visit >= old:
                    visits.highest_cut[node, visit], visits.height[node, visit] = -1, -np.inf
                for cut in range(0 if visit >= old else old, count):
                    _challenge(known[cut], visits.state[stage, visit, :width], visits, node, visit, cut)
                if visits.highest_cut[node, visit] >= 0:
                    visits.wanted[visits.highest_cut[node, visit]] = 1
            _gather(cuts, visits.wanted[:count], node, width)


@inlined
def _challenge(coefficients: Floats, state: Floats, visits: Visits, node: int, visit: int, cut: int) -> None:
    height = coefficients[0]
    for number in range(len(state)):
        height += coefficients[2 + number] * state[number]
    if coefficients[1] != 0 and height - _CLEARLY_HIGHER * abs(height) > visits.height[node, visit]:
        visits.highest_cut[node, visit], visits.height[node, visit] = cut, height


@inlined
def _gather(cuts: Cuts, wanted: Ints, node: int, width: int) -> None:
    place = 0
    for cut in range(len(wanted)):
        if not wanted[cut]:
            continue
        if place >= cuts.selected_count[node] or cuts.selected_cut[node, place] != cut:
            cuts.selected_cut[node, place] = cut
            for coefficient in range(width + 2):
                cuts.selected[node, coefficient, place] = cuts.known[node, cut, coefficient]
        place += 1
    cuts.selected_count[node] = place
