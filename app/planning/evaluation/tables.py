"""Long tables, gathered from arrays with no Python object per row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from app.model.arrays import Ints
from app.model.timeline import Timeline
from app.planning.evaluation import arrow
from app.planning.evaluation.columns import WHOLE_STEP, Columns

_ALL = slice(None)


@dataclass(frozen=True)
class Table:
    description: str
    data: pa.Table


class LongTable:
    """Has the columns `names`, then step, start, block and hours, then `numbers`."""

    def __init__(self, timeline: Timeline, names: Sequence[str], numbers: Sequence[str]) -> None:
        self._timeline = timeline
        self._names: dict[str, list[str]] = {name: [] for name in names}
        self._columns: list[Columns] = []
        self._numbers: dict[str, list[Any]] = {number: [] for number in numbers}

    def add(self, names: Sequence[str], columns: Columns, numbers: Mapping[str, Any]) -> None:
        """Adds a row for each of the columns, all under the same names."""
        for words, name in zip(self._names.values(), names, strict=True):
            words.append(name)
        self._columns.append(columns)
        for name, parts in self._numbers.items():
            parts.append(numbers[name])

    def build(self) -> pa.Table:
        return pa.table(self.index() | self._number_columns())

    def index(self, rows: Ints | slice = _ALL) -> dict[str, pa.Array]:
        """The columns that come before the numbers."""
        lengths = np.array([len(columns) for columns in self._columns], dtype=np.int64)
        part = np.repeat(np.arange(len(lengths)), lengths)[rows]
        step = _joined([columns.step for columns in self._columns], np.int32)[rows]
        block = _joined([columns.block for columns in self._columns], np.int32)[rows]
        return {name: arrow.repeated(words, part) for name, words in self._names.items()} | {
            "step": arrow.numbers(step),
            "start": arrow.numbers(self._step_starts()[step], kind=pa.timestamp("us", "UTC")),
            "block": arrow.numbers(block, null=block == WHOLE_STEP),
            "hours": arrow.numbers(_joined([columns.hours for columns in self._columns], float)[rows]),
        }

    def _number_columns(self) -> dict[str, pa.Array]:
        """With one scenario, all the statistics are the very same arrays, and so share one column."""
        built: dict[tuple[int, ...], pa.Array] = {}
        columns = {}
        for name, parts in self._numbers.items():
            if (identity := tuple(map(id, parts))) not in built:
                values = _joined(parts, float)
                built[identity] = arrow.numbers(values, null=np.isnan(values))
            columns[name] = built[identity]
        return columns

    def _step_starts(self) -> Ints:
        start = np.datetime64(self._timeline.start.replace(tzinfo=None), "us")
        elapsed = np.round(self._timeline.elapsed_hours[:-1] * 3_600_000).astype("timedelta64[ms]")
        microseconds: Ints = (start + elapsed).astype(np.int64)
        return microseconds


def _joined(parts: list[Any], dtype: type) -> Any:
    return np.concatenate(parts, dtype=dtype) if parts else np.empty(0, dtype)
