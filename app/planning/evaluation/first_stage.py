"""The table of what to do now, for each thing that the first stage may bring."""

import numpy as np
import pyarrow as pa

from app.model.arrays import Floats, Ints
from app.model.timeline import Timeline
from app.planning.evaluation.arrow import numbers, repeated
from app.planning.evaluation.columns import Columns
from app.planning.evaluation.tables import LongTable, Table
from app.planning.plan import Key


class FirstStage:
    def __init__(
        self, timeline: Timeline, rows: Ints, scenarios: Ints, labels: list[str], probability: Floats
    ) -> None:
        """Each outcome has a row of the arrays to come, a scenario that shows it, and a label."""
        self._rows, self._scenarios, self._labels = rows, scenarios, labels
        self._probability = np.minimum(1.0, probability)
        self._has_no_steps = timeline.first_step[1] == 0
        self._index = LongTable(timeline, Key._fields, ())
        self._values = [np.empty((len(self._rows), 0))]

    def add(self, key: Key, values: Floats, columns: Columns) -> None:
        # A first stage with no steps is the plan of a two-stage case, which fixes the units' status.
        first = columns.until(2 if self._has_no_steps and key.quantity == "on" else 1)
        self._index.add(key, first, {})
        self._values.append(values[self._rows, : len(first)])

    def table(self) -> Table:
        values = np.hstack(self._values)
        group, entry = np.indices(values.shape).reshape(2, -1)
        data = pa.table(
            {"scenario": numbers(self._scenarios[group]), "label": repeated(self._labels, group)}
            | {"probability": numbers(self._probability[group])}
            | self._index.index(entry)
            | {"value": numbers(values.ravel())}
        )
        return Table("The first stage's decisions, by its outcome; with foresight, by scenario.", data)
