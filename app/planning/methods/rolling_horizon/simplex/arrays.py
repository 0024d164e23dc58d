"""The arrays that the kernels work on."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from app.model.arrays import Bools, Floats, Ints

BOX = 1e8
"""Stands for an infinite bound. An answer that rests on it is not accepted."""
UPDATES = 40
"""Pivots between two factorisations."""
OPTIMAL, INFEASIBLE, UNFINISHED, DOUBTFUL = range(4)
_FILL = 30  # room for the factors, as a multiple of the matrix


class Layout(NamedTuple):
    """The matrix over the merged variables, which are in order of stage."""

    start: Ints
    row: Ints
    entry: Floats
    row_start: Ints
    row_variable: Ints
    row_entry: Floats
    own: Ints
    """By row: the variable that holds its slack, whose column is a unit vector."""
    first_member: Ints
    member: Ints
    """What each variable adds up: columns of the program, and after them its rows' activities."""
    weight: Floats
    first_variable: Ints
    first_row: Ints
    """Both by stage."""

    @classmethod
    def of(cls, matrix: sparse.csr_array, column_stage: Ints, row_stage: Ints, cost: Floats) -> "Layout":
        """`cost` only puts the members in a likely order, which makes sorting them quick."""
        rows = len(row_stage)
        whole = sparse.hstack([matrix, -sparse.eye_array(rows)], format="csc")
        alone = np.diff(whole.indptr) == 1
        shared, entries = np.flatnonzero(~alone), whole.indptr[:-1][alone]
        stage = np.append(column_stage[shared], row_stage)
        order = np.argsort(stage, kind="stable")
        place = np.argsort(order)
        own = place[len(shared) :]
        variable, weight = np.empty(len(alone), dtype=np.int64), np.ones(len(alone))
        variable[shared], variable[alone] = place[: len(shared)], own[whole.indices[entries]]
        weight[alone] = whole.data[entries]
        member = np.lexsort((np.append(cost, np.zeros(rows)) / weight, variable))
        merged = sparse.hstack([whole[:, shared], sparse.eye_array(rows)], format="csc")[:, order]
        stages = np.arange(stage.max() + 1)
        return cls(
            *_parts(merged),
            *_parts(merged.tocsr()),
            own,
            np.searchsorted(variable[member], np.arange(len(order) + 1)),
            member,
            weight[member],
            np.searchsorted(stage[order], stages),
            np.searchsorted(row_stage, stages),
        )

    @classmethod
    def of_one_stage(cls, matrix: sparse.csr_array, cost: Floats) -> "Layout":
        return cls.of(matrix, _ints(matrix.shape[1]), _ints(matrix.shape[0]), cost)

    def matrix(self) -> sparse.csr_array:
        """That of the program."""
        rows, count = len(self.own), len(self.start) - 1
        merged = sparse.csr_array((self.row_entry, self.row_variable, self.row_start), (rows, count))
        members = sparse.csr_array((self.weight, self.member, self.first_member), (count, len(self.member)))
        return (merged @ members)[:, : len(self.member) - rows].sorted_indices()


def _parts(matrix: sparse.csr_array | sparse.csc_array) -> tuple[Ints, Ints, Floats]:
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data.astype(float)


class Data(NamedTuple):
    """By column of the program, and then by row."""

    cost: Floats
    lower: Floats
    upper: Floats


class Start(NamedTuple):
    """All that one solve hands to the next."""

    duals: Floats
    basic: Bools
    value: Floats

    @classmethod
    def cold(cls, layout: Layout) -> "Start":
        variables = len(layout.start) - 1
        return cls(np.zeros(len(layout.own)), np.zeros(variables, dtype=bool), np.zeros(variables))

    def copy(self) -> "Start":
        return Start(self.duals.copy(), self.basic.copy(), self.value.copy())


class Curves(NamedTuple):
    """Piece k of a variable runs from `point[k]` to `point[k + 1]`, for `first <= k < last`."""

    point: Floats
    slope: Floats
    source: Ints
    """By piece: its place among the layout's members."""
    first: Ints
    last: Ints
    low: Ints
    high: Ints
    """The points between which each variable may lie at its price. Only in the basis can they differ."""
    price: Floats

    @classmethod
    def empty(cls, layout: Layout) -> "Curves":
        count = len(layout.start) - 1
        size = len(layout.member) + count
        first = layout.first_member[:-1] + np.arange(count)
        marks = first, first.copy(), first.copy(), first.copy()
        return cls(np.zeros(size), np.zeros(size), _ints(size), *marks, np.zeros(count))


class Factors(NamedTuple):
    """The inverse of the basis as a product of elementary matrices, each a pivot and the rest of a column."""

    size: Ints
    start: Ints
    pivot_row: Ints
    inverse_pivot: Floats
    row: Ints
    entry: Floats
    head: Ints
    """By row: the basic variable that was pivoted there."""
    row_count: Ints
    column_count: Ints
    stack: Ints
    late: Ints

    @classmethod
    def empty(cls, layout: Layout) -> "Factors":
        rows, variables = len(layout.own), len(layout.start) - 1
        most, room = rows + UPDATES + 2, _FILL * len(layout.row) + (UPDATES + 2) * rows
        product = _ints(1), _ints(most), _ints(most), np.zeros(most), _ints(room), np.zeros(room)
        return cls(*product, _ints(rows), _ints(rows), _ints(variables), _ints(variables), _ints(rows))


class Scratch(NamedTuple):
    level: Floats
    floor: Floats
    ceiling: Floats
    """All three by row: the value and the range of its basic variable."""
    edge: Floats
    column: Floats
    rate: Floats
    """By variable: how fast its price moves along the edge."""
    seen: Bools
    moved: Ints
    heap_step: Floats
    heap_variable: Ints
    heap_piece: Ints
    kink_step: Floats
    kink_variable: Ints
    kink_piece: Ints

    @classmethod
    def empty(cls, layout: Layout) -> "Scratch":
        rows, count, pieces = len(layout.own), len(layout.start) - 1, len(layout.member)
        level, floor, ceiling, edge, column = np.zeros((5, rows))
        by_variable = np.zeros(count), np.zeros(count, dtype=bool), _ints(count)
        heap = np.zeros(count), _ints(count), _ints(count)
        kinks = np.zeros(pieces), _ints(pieces), _ints(pieces)
        return cls(level, floor, ceiling, edge, column, *by_variable, *heap, *kinks)


def _ints(size: int) -> Ints:
    return np.zeros(size, dtype=np.int64)
