"""A case as one program along time, whose costs and bounds depend on each stage's outcome.

The matrix is the same in every scenario. So a model is written once, as if the future were known, and each
method cuts what it needs from it: a path, a stage, or a copy of each stage for every node of a tree.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from app.model.arrays import Bools, Floats, Ints
from app.planning.numerics.program import LinearProgram
from app.planning.numerics.scaling import Scaling


@dataclass(frozen=True)
class Varying:
    """A vector of which only a few entries depend on the outcome."""

    certain: Floats
    lookup: Ints
    """For each entry, its column in `by_outcome`, or -1 if it is certain."""
    by_outcome: Floats

    @classmethod
    def of(cls, size: int, terms: Sequence[tuple[Ints, Floats]]) -> "Varying":
        """Adds up terms, each with its entries and their values: one row, or a row per outcome."""
        certain, varies = np.zeros(size), np.zeros(size, dtype=bool)
        uncertain = []
        for entries, values in terms:
            if (values == values[0]).all():
                np.add.at(certain, entries, values[0])
            else:
                varies[entries] = True
                uncertain.append((entries, values))
        lookup = np.where(varies, np.cumsum(varies) - 1, -1)
        by_outcome = np.tile(certain[varies], (len(uncertain[0][1]) if uncertain else 1, 1))
        for entries, values in uncertain:
            np.add.at(by_outcome.T, lookup[entries], values.T)
        return cls(certain, lookup, by_outcome)

    def at(self, entries: Ints, outcomes: Ints) -> Floats:
        """Entries in the given outcomes. The two arrays broadcast against each other."""
        entries, outcomes = np.broadcast_arrays(entries, outcomes)
        values, column = self.certain[entries], self.lookup[entries]
        varies = column >= 0
        values[varies] = self.by_outcome[outcomes[varies], column[varies]]
        return values

    def extremes(self) -> tuple[Floats, Floats]:
        """The least and the greatest value of each entry."""
        least, greatest, varies = self.certain.copy(), self.certain.copy(), self.lookup >= 0
        least[varies], greatest[varies] = self.by_outcome.min(axis=0), self.by_outcome.max(axis=0)
        return least, greatest

    def scaled(self, factors: Floats) -> "Varying":
        return Varying(self.certain * factors, self.lookup, self.by_outcome * factors[self.lookup >= 0])


@dataclass(frozen=True)
class Staircase:
    """Columns and rows are in order of stage, and no row holds a column of a later stage."""

    cost: Varying
    lower: Varying
    upper: Varying
    matrix: sparse.csr_array
    row_lower: Varying
    row_upper: Varying
    fixed_cost: Varying
    """By stage: the cost that no decision changes."""
    first_column: Ints
    first_row: Ints
    """Both by stage, with the total appended."""
    integer: Bools
    """By column."""

    @property
    def stages(self) -> int:
        return len(self.first_column) - 1

    @cached_property
    def stage_of_column(self) -> Ints:
        return np.repeat(np.arange(self.stages), np.diff(self.first_column))

    @cached_property
    def stage_of_row(self) -> Ints:
        return np.repeat(np.arange(self.stages), np.diff(self.first_row))

    def columns_of(self, stage: int) -> slice:
        return slice(*self.first_column[stage : stage + 2])

    def rows_of(self, stage: int) -> slice:
        return slice(*self.first_row[stage : stage + 2])

    def along(self, path: Ints) -> LinearProgram:
        """The program of one scenario, without its fixed cost."""
        columns = np.arange(self.first_column[-1]), path[self.stage_of_column]
        rows = np.arange(self.first_row[-1]), path[self.stage_of_row]
        return LinearProgram(
            self.cost.at(*columns),
            self.lower.at(*columns),
            self.upper.at(*columns),
            self.matrix,
            self.row_lower.at(*rows),
            self.row_upper.at(*rows),
        )

    def fixed_costs(self, paths: Ints) -> Floats:
        costs: Floats = self.fixed_cost.at(np.arange(self.stages), paths).sum(axis=-1)
        return costs

    def path_costs(self, paths: Ints, x: Floats) -> Floats:
        """The whole cost of each path, given a row of decisions for each."""
        varies = self.cost.lookup >= 0
        prices = self.cost.at(np.flatnonzero(varies), paths[:, self.stage_of_column[varies]])
        # einsum, unlike BLAS, adds in one order however many threads there are.
        certain: Floats = np.einsum("pc,c->p", x, np.where(varies, 0.0, self.cost.certain))
        uncertain: Floats = np.einsum("pc,pc->p", x[:, varies], prices)
        return certain + uncertain + self.fixed_costs(paths)

    def least_costs(self) -> Floats:
        """By stage: a cost that no outcome can go below, judging by the bounds of the columns alone."""
        ends = self.lower.extremes()[0], self.upper.extremes()[1]
        corners = [cost * np.where(cost == 0, 0.0, end) for cost in self.cost.extremes() for end in ends]
        least = self.fixed_cost.extremes()[0]
        np.add.at(least, self.stage_of_column, np.min(corners, axis=0))
        return least

    def scaled(self, scaling: Scaling) -> "Staircase":
        matrix = self.matrix.copy()
        matrix.data *= np.repeat(scaling.row, np.diff(matrix.indptr)) * scaling.column[matrix.indices]
        return replace(
            self,
            cost=self.cost.scaled(scaling.cost * scaling.column),
            lower=self.lower.scaled(1 / scaling.column),
            upper=self.upper.scaled(1 / scaling.column),
            matrix=matrix,
            row_lower=self.row_lower.scaled(scaling.row),
            row_upper=self.row_upper.scaled(scaling.row),
            fixed_cost=self.fixed_cost.scaled(np.full(self.stages, scaling.cost)),
        )
