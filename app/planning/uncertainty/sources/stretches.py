"""The years of a record as means over a horizon's steps."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from app.model.arrays import Floats, Ints
from app.model.recipe import History
from app.model.seasons import Year, record_table, step_edges
from app.planning.uncertainty.sources import Setting


class Part(NamedTuple):
    """What one year of the horizon adds to the steps that it reaches. A long step may lie in two."""

    steps: Ints
    values: Floats
    """By usable year of the record and step."""


class Stretches:
    def __init__(self, history: History, years: list[Year], setting: Setting) -> None:
        self._setting, self._record = setting, dict(zip(history.series, record_table(history).T, strict=True))
        self.parts: dict[str, list[Part]] = {name: [] for name in history.series}
        shares = _shares(step_edges(history.period, setting.timeline))
        for year in years:
            own = shares[year.periods.start : year.periods.stop]
            steps = np.unique(own.indices).astype(np.int64)
            rows = np.add.outer(list(year.rows.values()), np.arange(len(year.periods)))
            for name, column in self._record.items():
                self.parts[name].append(Part(steps, column[rows] @ own[:, steps]))

    def paths(self, choices: Ints) -> dict[str, Floats]:
        """By path and slot. `choices` numbers a usable year for each year of the horizon (row) and path."""
        paths = {}
        for name, column in self._record.items():
            total = np.zeros((choices.shape[1], self._setting.timeline.steps))
            for (steps, values), chosen in zip(self.parts[name], choices, strict=True):
                total[:, steps] += values[chosen]
            # Rounding must not take a mean of full availabilities past 1.
            paths[name] = self._setting.by_slot(total.clip(np.nanmin(column), np.nanmax(column)))
        return paths


def _shares(edges: Floats) -> sparse.csr_array:
    """By period and step: how much of the step lies in the period."""
    cuts = np.union1d(edges, np.arange(edges[-1]))
    period, step = cuts[:-1].astype(np.int64), np.searchsorted(edges, cuts[:-1], side="right") - 1
    return sparse.csr_array((np.diff(cuts) / np.diff(edges)[step], (period, step)))
