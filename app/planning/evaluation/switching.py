"""The table of how likely each committed unit is to be on, to start and to stop."""

import numpy as np

from app.model.arrays import Floats
from app.planning.evaluation.columns import Layout
from app.planning.evaluation.tables import LongTable, Table

_NUMBERS = ("probability_on", "probability_start", "probability_stop")


class Switching:
    def __init__(self, layout: Layout, weights: Floats) -> None:
        self._steps, self._weights = layout.steps, weights[:, np.newaxis]
        self._table = LongTable(layout.timeline, ["name"], _NUMBERS)

    def add(self, name: str, on: Floats, was_on: bool) -> None:
        before = np.empty_like(on)
        before[:, 0], before[:, 1:] = was_on, on[:, :-1]
        # The total is summed like the rest, so that what is certain comes to exactly one.
        sums = (np.array([on, on > before, on < before, on >= 0]) * self._weights).sum(axis=1)
        self._table.add([name], self._steps, dict(zip(_NUMBERS, sums[:3] / sums[3], strict=True)))

    def table(self) -> Table:
        return Table("How likely each committed unit is to be on, to start and to stop.", self._table.build())
