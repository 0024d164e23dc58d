"""All that the account of one result is made from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.result import Result
from app.reports.numbers import local_time
from app.reports.time_axis import TimeAxis

TableReader = Callable[[str, list[str]], pa.Table]
"""Gives some columns of one of the result's tables."""
Names = tuple[str, ...]


def time_axis_of(result: Result) -> TimeAxis:
    return TimeAxis.of(result.steps[0].start, [step.hours for step in result.steps], result.time_zone)


@dataclass(frozen=True)
class Study:
    result: Result
    case: Case
    read: TableReader
    zone: str = ""
    store: str = ""
    """These two are what the reader chose to look at, if anything."""
    most_charts: int = 4
    """Of one kind, such as storage fans."""

    @cached_property
    def time(self) -> TimeAxis:
        return time_axis_of(self.result)

    @property
    def is_spread(self) -> bool:
        return self.result.audit.scenarios > 1

    def when(self, step: int) -> str:
        return local_time(self.result.steps[step].start, self.result.time_zone)

    def by_step(self, name: str, keys: Sequence[str], column: str) -> dict[Names, Floats]:
        """A column of a table, for each combination of its keys, as the mean over each step's hours."""
        table = self.read(name, [*keys, "step", "block", "hours", column])
        if name == "operation":  # it has rows for whole steps beside those for their blocks
            table = table.filter(table["block"].is_null())
        names, group = grouped(table, keys)
        steps = len(self.result.steps)
        step = table["step"].to_numpy()
        share = table["hours"].to_numpy() / np.array([each.hours for each in self.result.steps])[step]
        sums = np.bincount(group * steps + step, table[column].to_numpy() * share, len(names) * steps)
        return dict(zip(names, sums.astype(float).reshape(-1, steps), strict=True))

    def some(self, names: Sequence[str], chosen: str) -> Sequence[str]:
        """The one that was chosen, or else the first few. It is not worth leaving out just one or two."""
        if chosen in names:
            return [chosen]
        return names if len(names) <= self.most_charts + 2 else names[: self.most_charts]


def grouped(table: pa.Table, keys: Sequence[str]) -> tuple[list[Names], Ints]:
    """The combinations of the keys in the order in which they come, and each row's place among them."""
    code = np.zeros(len(table), np.int64)
    for key in keys:
        words = table[key].cast(pa.string()).combine_chunks().dictionary_encode()
        code = code * len(words.dictionary) + words.indices.to_numpy()
    _, first, group = np.unique(code, return_index=True, return_inverse=True)
    leading = table.select(list(keys)).take(np.sort(first))
    names = list(zip(*(leading[key].cast(pa.string()).to_pylist() for key in keys), strict=True))
    return names, np.argsort(np.argsort(first))[group]


def reader_of(tables: Mapping[str, pa.Table]) -> TableReader:
    return lambda name, columns: tables[name].select(columns)
