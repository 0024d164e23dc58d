"""Holds every path's values until the end, exactly, for quantiles and for rules between batches."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from app.model.arrays import Floats
from app.planning.plan import Key


class _Packed:
    """Most decisions sit at the same limit on most paths, so only what differs from the first is kept."""

    def __init__(self, values: Floats) -> None:
        self.rows = len(values)
        self._first = values[0].copy()
        if self.rows == 1:
            self._others = values[0, :0].copy()
            return
        differs = values != self._first
        self._differs = np.packbits(differs)
        self._others = values.ravel().take(np.flatnonzero(differs))

    def unpack(self, into: Floats) -> None:
        into[:] = self._first
        if len(self._others):
            into.ravel()[np.flatnonzero(np.unpackbits(self._differs).view(bool))] = self._others


class Archive:
    def __init__(self) -> None:
        self._batches: dict[Key, list[_Packed]] = defaultdict(list)

    def add(self, batch: Mapping[Key, Floats]) -> None:
        for key, values in batch.items():
            self._batches[key].append(_Packed(values))

    def read(self, key: Key, columns: int) -> Floats:
        """A row for each path of every batch, with no negative zero."""
        values, row = np.empty((sum(batch.rows for batch in self._batches[key]), columns)), 0
        for batch in self._batches[key]:
            batch.unpack(values[row : row + batch.rows])
            row += batch.rows
        values += 0.0
        return values
