"""The order in which to eliminate a program's columns and rows, so that the factor stays sparse."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spilu

from app.planning.numerics.program import Ints


class Core(NamedTuple):
    """The order of the first columns and rows of several programs, which differ in small additions."""

    columns: Ints
    rows: Ints

    @classmethod
    def of(cls, example: sparse.csr_array, shape: tuple[int, int]) -> "Core":
        """`shape` is that of the core. The example's additions should join the same columns as all do."""
        columns, rows = np.split(minimum_degree(example), [example.shape[1]])
        return cls(columns[: shape[1]], rows[: shape[0]])

    def places_in(self, matrix: sparse.csr_array) -> Ints:
        """The additions go first, those with fewest entries before the others."""
        rows, columns = matrix.shape
        entries = np.append(np.bincount(matrix.indices, minlength=columns), np.diff(matrix.indptr))
        rank = entries - rows - columns
        rank[: len(self.columns)], rank[columns : columns + len(self.rows)] = self.columns, self.rows
        place = np.empty(len(rank), dtype=np.int64)
        place[np.argsort(rank, kind="stable")] = np.arange(len(rank))
        return place


def minimum_degree(matrix: sparse.csr_array) -> Ints:
    """The place of each column, and then of each row.

    This is SuperLU's ordering. It comes only with a factor, so we ask for one that drops every entry.
    """
    entries, size = matrix.tocoo(), sum(matrix.shape)
    ends = np.array([entries.row + matrix.shape[1], entries.col], dtype=np.int32)
    graph = sparse.csc_array((np.full(ends.shape[1], 1e-9), tuple(ends)), (size, size))
    graph = sparse.csc_array(graph + sparse.eye_array(size))
    lean = {"drop_tol": 1.0, "fill_factor": 1, "panel_size": 1, "relax": 1, "diag_pivot_thresh": 0.0}
    factor = spilu(graph, permc_spec="MMD_AT_PLUS_A", options={"SymmetricMode": True}, **lean)
    return np.array(factor.perm_c, dtype=np.int64)
