"""Where the Newton system of a program, and its factor, have entries. This is worked out once.

The system has an unknown for each column and for each row of the matrix A, and is [[-D, A'], [A, E]] with
positive diagonals D and E. It has a factor L P L' in any order, so the order is chosen for sparsity.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from app.planning.compiling import kernel
from app.planning.numerics.interior.ordering import Core, minimum_degree
from app.planning.numerics.program import Bools, Floats, Ints

Indices = NDArray[np.uint32]  # unsigned, which spares a kernel the test for a negative index
_STRETCH, _LEVELS = 4096, 4  # so many unknowns fit the cache; higher ones keep to the postorder


class Pattern(NamedTuple):
    """Unknowns are numbered in the order of elimination."""

    order: Ints
    """For each unknown, its place among the columns and then the rows."""
    is_row: Bools
    first_entry: Indices
    entry_column: Indices
    entry: Floats
    """These three hold the system below its diagonal, by row."""
    first_below: Indices
    below: Indices
    """L by column."""
    first_left: Indices
    left: Indices
    """L by row."""


def analyse(matrix: sparse.csr_array, core: Core | None = None) -> Pattern:
    rows, columns = matrix.shape
    entries, size = matrix.tocoo(), rows + columns
    ends = np.array([entries.row + columns, entries.col], dtype=np.int32)

    def lower_triangle(place: Ints) -> sparse.csr_array:
        placed = place[ends].astype(np.int32)
        return sparse.csr_array((entries.data, (placed.max(axis=0), placed.min(axis=0))), (size, size))

    place = minimum_degree(matrix) if core is None else core.places_in(matrix)
    place = _in_runs(*_elimination_tree(lower_triangle(place)))[place]
    lower = lower_triangle(place)
    parent, counts = _elimination_tree(lower)
    first_below = np.append(0, np.cumsum(counts))
    below = np.empty(first_below[-1], dtype=np.int32)
    _climb(lower.indptr, lower.indices, parent, np.full(size, -1), first_below[:-1].copy(), below)
    by_row = sparse.csc_array((np.ones(len(below), dtype=bool), below, first_below), (size, size)).tocsr()
    order = np.argsort(place)
    return Pattern(
        order,
        order >= columns,
        lower.indptr.astype(np.uint32),
        lower.indices.astype(np.uint32),
        lower.data,
        first_below.astype(np.uint32),
        below.view(np.uint32),
        by_row.indptr.astype(np.uint32),
        by_row.indices.astype(np.uint32),
    )


def _elimination_tree(lower: sparse.csr_array) -> tuple[Ints, Ints]:
    """Each unknown's parent, for a root the number of unknowns, and the length of its column of L."""
    size = lower.shape[0]
    parent, counts = np.full(size, size), np.zeros(size, dtype=np.int64)
    _climb(lower.indptr, lower.indices, parent, np.full(size, -1), counts, np.empty(0, dtype=np.int32))
    return parent, counts


def _in_runs(parent: Ints, counts: Ints) -> Ints:
    """New places with the same factor. Each stretch of the postorder takes its lowest unknowns first, by
    height and length: a processor is quickest over a run of columns that are alike and independent."""
    size = len(parent)
    place = _postorder(parent, np.ones(size + 1, dtype=np.int64), np.zeros(size + 1, dtype=np.int64))[:-1]
    height, below = np.zeros(size + 1, dtype=np.int64), parent
    for level in range(1, _LEVELS + 1):
        height[below] = level
        below = parent[height[:-1] == level]
    length = np.where(height[:-1] < _LEVELS, counts.clip(max=255), 0)
    key = ((place // _STRETCH * (_LEVELS + 1) + height[:-1]) * 256 + length) * _STRETCH + place % _STRETCH
    place[np.argsort(key)] = np.arange(size)
    return place


@kernel
def _climb(
    first: NDArray[np.int32],
    column: NDArray[np.int32],
    parent: Ints,
    seen: Ints,
    end: Ints,
    below: NDArray[np.int32],
) -> None:
    """Row k of L has the unknowns on the ways up from its entries to k. Each adds k to its column."""
    for row in range(len(parent)):
        seen[row] = row
        for entry in range(first[row], first[row + 1]):
            unknown = np.int64(column[entry])
            while seen[unknown] != row:
                seen[unknown], parent[unknown] = row, min(parent[unknown], row)
                if len(below):
                    below[end[unknown]] = row
                end[unknown] += 1
                unknown = parent[unknown]


@kernel
def _postorder(parent: Ints, family: Ints, free: Ints) -> Ints:
    """New places, at which each subtree is together, so that the factor is computed within the cache."""
    size = len(parent)
    for unknown in range(size):
        family[parent[unknown]] += family[unknown]
    free[size] = size
    for unknown in range(size - 1, -1, -1):
        place = free[parent[unknown]] - 1
        free[parent[unknown]] -= family[unknown]
        free[unknown] = family[unknown] = place
    return family
