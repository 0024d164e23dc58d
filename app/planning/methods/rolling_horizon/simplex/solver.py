"""Solves with the compiled simplex, and hands what that cannot verify to the general solvers."""

from collections import Counter

import numpy as np
from scipy import sparse

from app.model.arrays import Floats
from app.planning.methods.rolling_horizon.simplex.arrays import (
    OPTIMAL,
    UNFINISHED,
    Curves,
    Data,
    Factors,
    Layout,
    Scratch,
    Start,
)
from app.planning.methods.rolling_horizon.simplex.dual import optimise
from app.planning.numerics import solvers
from app.planning.numerics.program import Limits, LinearProgram, Status, Stop

_PIVOTS_AT_ONCE = 1000  # between two looks at the clock
_PIVOTS_PER_ROW = 10


class Simplex:
    """For one thread. An answer follows from the data and the start alone, not from earlier solves."""

    def __init__(self, stop: Stop, most_rows: float = np.inf) -> None:
        """Programs with more rows go straight to the general solvers."""
        self._stop, self._most_rows, self.tally = stop, most_rows, Counter[str]()
        self._work: dict[int, tuple[Layout, Curves, Factors, Scratch]] = {}

    def solve(self, layout: Layout, data: Data, start: Start, stage: int, x: Floats) -> Status:
        """Writes the columns from `stage` on into `x`, and their duals into `start`.

        Earlier columns must be fixed by their bounds. `x` is as long as the data.
        """
        self.tally["programs"] += 1
        rows = len(layout.own) - layout.first_row[stage]
        for _ in range(1 + _PIVOTS_PER_ROW * rows // _PIVOTS_AT_ONCE if rows <= self._most_rows else 0):
            if self._stop():
                return "interrupted"
            status, pivots = optimise(layout, data, start, *self._arrays(layout), stage, _PIVOTS_AT_ONCE, x)
            self.tally["pivots"] += pivots
            if status == OPTIMAL:
                return "optimal"
            if status != UNFINISHED:
                break
        return self._hand_over(layout, data, start, stage, x)

    def _arrays(self, layout: Layout) -> tuple[Curves, Factors, Scratch]:
        if id(layout) not in self._work:  # which keeps the layout, so that no other takes its id
            self._work[id(layout)] = (
                layout,
                Curves.empty(layout),
                Factors.empty(layout),
                Scratch.empty(layout),
            )
        return self._work[id(layout)][1:]

    def _hand_over(self, layout: Layout, data: Data, start: Start, stage: int, x: Floats) -> Status:
        self.tally["programs_handed_over"] += 1
        matrix, first = layout.matrix(), layout.first_row[stage]
        columns = matrix.shape[1]
        cost, lower, upper = (vector[:columns] for vector in data)
        rows = slice(columns + first, None)
        program = LinearProgram(cost, lower, upper, matrix[first:], data.lower[rows], data.upper[rows])
        solution = solvers.solve(program, limits=Limits(cancelled=self._stop))
        start.basic[:], start.value[:], start.duals[first:] = False, 0.0, 0.0
        if solution.status == "optimal":
            own = lower < upper
            x[:columns], start.duals[first:] = np.where(own, solution.x, lower), solution.duals
        return solution.status


def warm_up() -> None:
    """Compiles or loads the kernel, by solving the smallest of programs."""
    layout = Layout.of_one_stage(sparse.csr_array(np.ones((1, 1))), np.zeros(1))
    data = Data(np.zeros(2), np.zeros(2), np.ones(2))
    Simplex(lambda: False).solve(layout, data, Start.cold(layout), 0, np.zeros(2))
