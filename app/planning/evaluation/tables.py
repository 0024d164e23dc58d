"""Long tables, gathered from arrays with no Python object per row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from app.model.arrays import Ints
from app.model.timeline import Timeline
from app.planning.evaluation.columns import WHOLE_STEP, Columns


@dataclass(frozen=True)
class Table:
    description: str
    data: pa.Table


def repeated(words: Sequence[str], chosen: Ints) -> pa.Array:
    """A text column that holds each word once."""
    return pa.array(words, pa.string()).dictionary_encode().take(chosen)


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
        lengths = np.array([len(columns) for columns in self._columns], dtype=np.int64)
        part = np.repeat(np.arange(len(lengths)), lengths)
        step = _joined([columns.step for columns in self._columns], np.int32)
        block = _joined([columns.block for columns in self._columns], np.int32)
        return pa.table(
            {name: repeated(words, part) for name, words in self._names.items()}
            | {
                "step": step,
                "start": self._step_starts().take(step),
                "block": pa.array(block, mask=block == WHOLE_STEP),
                "hours": _joined([columns.hours for columns in self._columns], float),
            }
            | self._number_columns()
        )

    def _number_columns(self) -> dict[str, pa.Array]:
        """With one scenario, all the statistics are the very same arrays, and so share one column."""
        built: dict[tuple[int, ...], pa.Array] = {}
        columns = {}
        for name, parts in self._numbers.items():
            if (identity := tuple(map(id, parts))) not in built:
                built[identity] = pa.array(_joined(parts, float), from_pandas=True)  # NaN becomes null
            columns[name] = built[identity]
        return columns

    def _step_starts(self) -> pa.Array:
        start = np.datetime64(self._timeline.start.replace(tzinfo=None), "us")
        elapsed = np.round(self._timeline.elapsed_hours[:-1] * 3_600_000).astype("timedelta64[ms]")
        return pa.array(start + elapsed, pa.timestamp("us", "UTC"))


def _joined(parts: list[Any], dtype: type) -> Any:
    return np.concatenate(parts, dtype=dtype) if parts else np.empty(0, dtype)
