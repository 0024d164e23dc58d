"""A staircase cut between its stages."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from app.model.arrays import Bools, Ints
from app.planning.formulation.staircase import Staircase


@dataclass(frozen=True)
class Split:
    """The state is whatever a stage's rows use of the columns before it."""

    staircase: Staircase
    own: sparse.csr_array
    link: sparse.csr_array
    """The entries of the matrix in a row's own stage, and those in the stage before."""
    state_number: Ints
    """By column: its place in the state that its stage hands on, or -1."""
    states: Ints
    """How many each stage takes in, and how many the last hands on."""

    @classmethod
    def of(cls, staircase: Staircase, also: Sequence[int] = ()) -> "Split":
        """`also` are columns to hand on even if no later row uses them."""
        matrix, stage = staircase.matrix, staircase.stage_of_column
        is_link = stage[matrix.indices] < np.repeat(staircase.stage_of_row, np.diff(matrix.indptr))
        is_state = np.zeros(len(stage), dtype=bool)
        is_state[matrix.indices[is_link]] = is_state[list(also)] = True
        states = np.bincount(stage[is_state] + 1, minlength=staircase.stages + 1)
        number = np.where(is_state, np.cumsum(is_state) - 1 - np.cumsum(states)[stage], -1)
        return cls(staircase, _only(matrix, ~is_link), _only(matrix, is_link), number, states)

    def state_columns(self, stage: int) -> Ints:
        """The columns that a stage hands on."""
        first, end = self.staircase.first_column[stage : stage + 2]
        columns: Ints = first + np.flatnonzero(self.state_number[first:end] >= 0)
        return columns


def _only(matrix: sparse.csr_array, entries: Bools) -> sparse.csr_array:
    kept = matrix.copy()
    kept.data[~entries] = 0
    kept.eliminate_zeros()
    return kept
