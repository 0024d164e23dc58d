"""The table of what to do now, for each thing that the first stage may bring."""

import numpy as np
import pyarrow as pa

from app.model.arrays import Floats, Ints
from app.model.graph import ScenarioGraph
from app.planning.evaluation.arrow import numbers, repeated
from app.planning.evaluation.columns import Columns
from app.planning.evaluation.tables import LongTable, Table
from app.planning.plan import Key


class FirstStage:
    def __init__(
        self, graph: ScenarioGraph, paths: Ints, weights: Floats, scenario_labels: list[str] | None
    ) -> None:
        """By outcome; or by scenario if their labels are given, as foresight lets each act differently."""
        if scenario_labels is None:
            outcomes, self._rows, group = np.unique(paths[:, 0], return_index=True, return_inverse=True)
            self._labels = [graph.stages[0].labels[outcome] for outcome in outcomes]
            self._probability = np.minimum(1.0, np.bincount(group, weights))
        else:
            self._rows, self._labels, self._probability = np.arange(len(paths)), scenario_labels, weights
        self._has_no_steps = graph.timeline.first_step[1] == 0
        self._index = LongTable(graph.timeline, Key._fields, ())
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
            {"scenario": numbers(self._rows[group]), "label": repeated(self._labels, group)}
            | {"probability": numbers(self._probability[group])}
            | self._index.index(entry)
            | {"value": numbers(values.ravel())}
        )
        return Table("The first stage's decisions, by its outcome; with foresight, by scenario.", data)
