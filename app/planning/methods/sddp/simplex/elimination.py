"""Factorises a basis by Gaussian elimination, a column at a time and the sparsest first."""

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.compiling import inlined, routine
from app.planning.methods.sddp.simplex.arrays import Adjacency, Indices
from app.planning.methods.sddp.simplex.factors import DUST, FACTORED_ROWS, IS_DENSE, UPDATES, Factors, put
from app.planning.methods.sddp.simplex.inverse import multiply_out
from app.planning.methods.sddp.simplex.matrix import entries_of
from app.planning.methods.sddp.simplex.workspace import (
    COLUMNS,
    FIXED_ROWS,
    NONBASIC,
    ROWS,
    SPARE_CUT_ROWS,
    STATES,
    Tableau,
)

_SMALLEST_PIVOT = 1e-9
_STABLE_SHARE = 0.05  # of the largest pivot on offer
_OPEN = -1
"""A row that has no pivot yet."""
# The tallies. By row: the columns still to meet it, and the eliminations of L that it is the source of.
_WAITING, _FIRST, _END, _SPARSER = range(4)


@routine
def factorise(tableau: Tableau, matrix: Adjacency) -> bool:
    """Gives each basic variable a row. False if some had to make way for logicals, as B was singular.

    The eliminations of L fill their arrays from the front. Those of U, which apply in reverse, from the back.
    """
    factors, size, basic, work = tableau.factors, tableau.size, tableau.basic, tableau.work
    columns, fixed, rows, tallies = size[COLUMNS], size[FIXED_ROWS], size[ROWS], tableau.tallies
    for row in range(rows):
        basic[row] = _OPEN if tableau.place[columns + row] == NONBASIC else columns + row
        factors.scale[row], tallies[_WAITING, row], tallies[_END, row] = 1.0, 0, 0
    lower, upper, whole = 0, len(factors.multiple), True
    for turn in range(_sparsest_first(tableau, matrix)):
        column, listed = tableau.candidate[turn], 0
        for entry in entries_of(size, matrix, column):
            listed = put(work, factors.support, listed, matrix.other[entry], -matrix.value[entry])
        for row in range(fixed, rows if column <= size[STATES] else fixed):
            listed = put(work, factors.support, listed, row, tableau.cut_slopes[row - fixed, column])
        listed = _reduce(factors, tallies, work, listed)
        row = _pivot_row(basic, tallies[_WAITING], work, factors.support[:listed])
        if row == _OPEN or lower + listed + tableau.cut_slopes.size > upper:  # added rows need room too
            tableau.place[column], whole = NONBASIC, False
        else:
            first = lower
            lower, upper = _record(factors, basic, work, listed, row, lower, upper)
            basic[row], tallies[_FIRST, row], tallies[_END, row] = column, first, lower * (lower > first)
        for row in factors.support[:listed]:
            work[row] = 0.0
    for row in range(rows):
        basic[row] = columns + row if basic[row] == _OPEN else basic[row]
        tableau.place[basic[row]] = row
    _finish(factors, rows, lower, upper, fixed + size[STATES] + SPARE_CUT_ROWS <= len(factors.dense))
    return whole


@inlined
def _sparsest_first(tableau: Tableau, matrix: Adjacency) -> int:
    """Sorts the basic columns into `candidate` by their entries in open rows, and counts them."""
    size, place, waiting, sparser = (
        tableau.size,
        tableau.place,
        tableau.tallies[_WAITING],
        tableau.tallies[_SPARSER],
    )
    fixed, rows = size[FIXED_ROWS], size[ROWS]
    for entries in range(rows + 2):
        sparser[entries] = 0
    for column in range(size[COLUMNS]):
        if place[column] != NONBASIC:
            place[column] = rows - fixed if column <= size[STATES] else 0
            for row in range(fixed, fixed + place[column]):
                waiting[row] += 1
            for entry in entries_of(size, matrix, column):
                waiting[matrix.other[entry]] += 1
                place[column] += tableau.basic[matrix.other[entry]] == _OPEN
            sparser[place[column] + 1] += 1
    for entries in range(rows + 1):
        sparser[entries + 1] += sparser[entries]
    for column in range(size[COLUMNS]):
        if place[column] != NONBASIC:
            tableau.candidate[sparser[place[column]]] = column
            sparser[place[column]] += 1
    return int(sparser[rows + 1])


@inlined
def _reduce(factors: Factors, tallies: Ints, column: Floats, listed: int) -> int:
    """Applies L so far to a column: each time, the earliest eliminations whose source is not zero."""
    support, done = factors.support, 0
    for row in support[:listed]:
        tallies[_WAITING, row] -= 1
    while True:
        source, end = 0, len(factors.multiple)
        for place in range(listed):
            if done < tallies[_END, support[place]] < end:
                source, end = support[place], tallies[_END, support[place]]
        if end == len(factors.multiple):
            return listed
        for each in range(tallies[_FIRST, source], end):
            row = factors.target[each]
            listed = put(column, support, listed, row, column[row] - factors.multiple[each] * column[source])
        done = end


@inlined
def _pivot_row(basic: Ints, waiting: Ints, column: Floats, support: Indices) -> int:
    """Of the open rows whose entry is large enough, the one that the fewest columns are still to meet."""
    enough = _SMALLEST_PIVOT
    for row in support:
        if basic[row] == _OPEN:
            enough = max(enough, _STABLE_SHARE * abs(column[row]))
    best, fewest = _OPEN, np.inf
    for row in support:
        if basic[row] == _OPEN and abs(column[row]) >= enough and waiting[row] < fewest:
            best, fewest = row, waiting[row]
    return best


@inlined
def _record(
    factors: Factors, basic: Ints, column: Floats, listed: int, pivot_row: int, lower: int, upper: int
) -> tuple[int, int]:
    """The pivot clears its column: in open rows as part of L, and in the others as part of U."""
    factors.scale[pivot_row] = inverse = 1 / column[pivot_row]
    for row in factors.support[:listed]:
        if row != pivot_row and abs(column[row]) > DUST:
            is_open = basic[row] == _OPEN
            each = lower if is_open else upper - 1
            factors.source[each], factors.target[each] = pivot_row, row
            factors.multiple[each] = column[row] * inverse
            lower, upper = lower + is_open, upper - (not is_open)
    return lower, upper


@inlined
def _finish(factors: Factors, rows: int, lower: int, upper: int, is_dense: bool) -> None:
    """Moves U up behind L."""
    for each in range(upper, len(factors.multiple)):
        factors.source[lower], factors.target[lower] = factors.source[each], factors.target[each]
        factors.multiple[lower] = factors.multiple[each]
        lower += 1
    factors.first[0] = lower
    factors.size[FACTORED_ROWS], factors.size[UPDATES], factors.size[IS_DENSE] = rows, 0, is_dense
    if is_dense:
        multiply_out(factors, rows)
