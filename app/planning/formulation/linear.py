"""Vectors of linear expressions, so that one line of a model covers the whole horizon."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.model.arrays import Floats, Ints


def ranges(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """The ranges `starts[i] : starts[i] + counts[i]` end to end, and the `i` that each member came from."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return (starts - np.cumsum(counts) + counts)[owner] + np.arange(len(owner)), owner


@dataclass(frozen=True)
class Linear:
    """Entry `position[k]` holds the term `coefficient[k] * x[column[k]]`.

    Only `constant` may be uncertain: it has a column per entry, and one row or a row per outcome.
    """

    position: Ints
    column: Ints
    coefficient: Floats
    constant: Floats

    __array_ufunc__ = None  # makes `array * linear` call our operators instead of numpy's

    @classmethod
    def of_columns(cls, columns: Ints) -> "Linear":
        return cls(np.arange(len(columns)), columns, np.ones(len(columns)), np.zeros((1, len(columns))))

    @classmethod
    def of_values(cls, values: Floats) -> "Linear":
        none = np.empty(0, dtype=np.int64)
        return cls(none, none, np.empty(0), np.atleast_2d(values))

    def __len__(self) -> int:
        return int(self.constant.shape[1])

    def __add__(self, other: "Linear | Floats | float") -> "Linear":
        if isinstance(other, Linear):
            return total([self, other])
        return Linear(self.position, self.column, self.coefficient, self.constant + other)

    def __sub__(self, other: "Linear | Floats | float") -> "Linear":
        return self + -other

    def __neg__(self) -> "Linear":
        return self * -1.0

    def __mul__(self, factor: Floats | float) -> "Linear":
        by_term = factor[self.position] if isinstance(factor, np.ndarray) else factor
        return Linear(self.position, self.column, self.coefficient * by_term, self.constant * factor)

    __rmul__ = __mul__

    def take(self, index: Ints) -> "Linear":
        """Entry i of the result is entry `index[i]` of this."""
        counts = np.bincount(self.position, minlength=len(self))
        terms, position = ranges((np.cumsum(counts) - counts)[index], counts[index])
        terms = np.argsort(self.position, kind="stable")[terms]
        return Linear(position, self.column[terms], self.coefficient[terms], self.constant[:, index])

    def before(self, initial: float) -> "Linear":
        """Each entry's predecessor, which for the first is `initial`."""
        kept = self.position < len(self) - 1
        constant = np.insert(self.constant[:, :-1], 0, initial, axis=1)
        return Linear(self.position[kept] + 1, self.column[kept], self.coefficient[kept], constant)

    def after(self) -> "Linear":
        """Each entry's successor, which for the last is zero."""
        kept = self.position > 0
        constant = np.insert(self.constant[:, 1:], len(self) - 1, 0.0, axis=1)
        return Linear(self.position[kept] - 1, self.column[kept], self.coefficient[kept], constant)

    def sum_into(self, target: Ints, size: int) -> "Linear":
        """Entry i of this is added to entry `target[i]` of the result."""
        constant = np.zeros((len(self.constant), size))
        np.add.at(constant.T, target, self.constant.T)
        return Linear(target[self.position], self.column, self.coefficient, constant)


def total(terms: Sequence[Linear]) -> Linear:
    return Linear(
        np.concatenate([term.position for term in terms]),
        np.concatenate([term.column for term in terms]),
        np.concatenate([term.coefficient for term in terms]),
        sum((term.constant for term in terms[1:]), terms[0].constant),
    )
