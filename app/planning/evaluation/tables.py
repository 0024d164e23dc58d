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
_LONG_PART = 2000  # rows, beyond which a chunk costs less than a copy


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
        if sum(map(len, self._columns)) > _LONG_PART * len(self._columns):
            return self._in_chunks()
        return pa.table(self.index() | _number_columns(self._numbers))

    def index(self, rows: Ints | slice = _ALL) -> dict[str, pa.Array]:
        """The columns that come before the numbers."""
        lengths = np.array([len(columns) for columns in self._columns], dtype=np.int64)
        part = np.repeat(np.arange(len(lengths)), lengths)[rows]
        names = {name: arrow.repeated(words, part) for name, words in self._names.items()}
        return names | self._times(self._columns, rows)

    def _in_chunks(self) -> pa.Table:
        """A chunk for each part: its numbers are not copied, and what parts have in common is held once."""
        distinct = {id(columns): columns for columns in self._columns}
        times = {key: self._times([columns], _ALL) for key, columns in distinct.items()}
        lengths = [len(columns) for columns in self._columns]
        rest = [
            times[id(columns)] | _number_columns({name: [each[part]] for name, each in self._numbers.items()})
            for part, columns in enumerate(self._columns)
        ]
        return pa.table(
            {name: arrow.runs(words, lengths) for name, words in self._names.items()}
            | {name: pa.chunked_array([chunk[name] for chunk in rest]) for name in rest[0]}
        )

    def _times(self, parts: list[Columns], rows: Ints | slice) -> dict[str, pa.Array]:
        step = _joined([columns.step for columns in parts], np.int32)[rows]
        block = _joined([columns.block for columns in parts], np.int32)[rows]
        starts = np.datetime64(self._timeline.start.replace(tzinfo=None), "us") + self._timeline.step_offsets
        return {
            "step": arrow.numbers(step),
            "start": arrow.numbers(starts.view(np.int64)[step], kind=pa.timestamp("us", "UTC")),
            "block": arrow.numbers(block, null=block == WHOLE_STEP),
            "hours": arrow.numbers(_joined([columns.hours for columns in parts], float)[rows]),
        }


def _number_columns(numbers: Mapping[str, list[Any]]) -> dict[str, pa.Array]:
    """With one scenario, all the statistics are the very same arrays, and so share one column."""
    built: dict[tuple[int, ...], pa.Array] = {}
    columns = {}
    for name, parts in numbers.items():
        if (identity := tuple(map(id, parts))) not in built:
            values = _joined(parts, float)
            built[identity] = arrow.numbers(values, null=np.isnan(values))
        columns[name] = built[identity]
    return columns


def _joined(parts: list[Any], dtype: type) -> Any:
    if len(parts) == 1:
        return np.asarray(parts[0], dtype)
    return np.concatenate(parts, dtype=dtype) if parts else np.empty(0, dtype)
