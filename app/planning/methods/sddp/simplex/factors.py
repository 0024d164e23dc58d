"""The inverse of a basis B, as a product of factors that are each quick to apply.

    inverse(B) = update[k] ... update[1] @ diag(scale) @ elimination[n] ... elimination[1]

An elimination takes a multiple of one row from another, and together they are the sparse LU factors of an
earlier basis. They are all applied, since a test for zero would cost more than it saved. An update is a
pivot made since, kept as a dense column, or a row added since, kept as more eliminations.
"""

from typing import NamedTuple

from app.model.arrays import Floats, Ints
from app.planning.compiling import inlined
from app.planning.methods.sddp.simplex.arrays import Indices
from app.planning.methods.sddp.simplex.vectors import add_multiple

DUST = 1e-13
FACTORED_ROWS, UPDATES, IS_DENSE = range(3)
_ADDED_ROW = -1
_ALL_BUT_ZERO = 1e-50


class Factors(NamedTuple):
    size: Ints
    # By elimination: vector[target] -= multiple * vector[source].
    source: Indices
    target: Indices
    multiple: Floats
    scale: Floats
    # By update: its pivot's row and column, and how many eliminations come before it.
    pivot_row: Ints
    pivot_column: Floats
    first: Ints
    dense: Floats
    """The columns of the inverse, if it fits here. It then takes the updates itself."""
    # Scratch: the rows in which the vector in hand is not zero, and a number for each.
    support: Indices
    amount: Floats


@inlined
def apply_factors(factors: Factors, rows: int, vector: Floats) -> None:
    """vector := inverse(B) @ vector"""
    _eliminate(factors, 0, factors.first[0], vector)
    for row in range(factors.size[FACTORED_ROWS]):
        vector[row] *= factors.scale[row]
    for update in range(factors.size[UPDATES]):
        row = factors.pivot_row[update]
        if row == _ADDED_ROW:
            _eliminate(factors, factors.first[update], factors.first[update + 1], vector)
        elif abs(vector[row]) > DUST:
            amount, vector[row] = vector[row], 0.0
            add_multiple(vector, amount, factors.pivot_column[update], rows)


@inlined
def _eliminate(factors: Factors, first: int, end: int, vector: Floats) -> None:
    for each in range(first, end):
        vector[factors.target[each]] -= factors.multiple[each] * vector[factors.source[each]]


@inlined
def apply_transposed(factors: Factors, vector: Floats, listed: int) -> None:
    """vector := vector @ inverse(B), where `support` lists so many rows. A pivot adds at most one to them."""
    source, target, multiple, support = factors.source, factors.target, factors.multiple, factors.support
    for update in range(factors.size[UPDATES] - 1, -1, -1):
        row, column, total = factors.pivot_row[update], factors.pivot_column[update], 0.0
        if row == _ADDED_ROW:
            for each in range(factors.first[update], factors.first[update + 1]):
                value = vector[source[each]] - multiple[each] * vector[target[each]]
                listed = put(vector, support, listed, source[each], value)
            continue
        for place in range(listed):
            total += vector[support[place]] * column[support[place]]
        listed = put(vector, support, listed, row, total)
    for row in range(factors.size[FACTORED_ROWS]):
        vector[row] *= factors.scale[row]
    for each in range(factors.first[0] - 1, -1, -1):
        vector[source[each]] -= multiple[each] * vector[target[each]]


@inlined
def put(vector: Floats, support: Indices, listed: int, row: int, value: float) -> int:
    """Sets an entry, and returns how many rows `support` then lists. A listed entry is never quite zero."""
    is_new = vector[row] == 0
    joins = is_new & (abs(value) > DUST)
    support[listed] = row
    vector[row] = 0.0 if is_new & (not joins) else value + _ALL_BUT_ZERO
    return listed + int(joins)


@inlined
def add_pivot_factor(factors: Factors, row: int, follows: Floats) -> None:
    update, inverse = factors.size[UPDATES], -1 / follows[row]
    column = factors.pivot_column[update]
    for each in range(len(follows)):
        column[each] = follows[each] * inverse
    column[row] = inverse
    factors.pivot_row[update], factors.first[update + 1] = row, factors.first[update]


@inlined
def add_row_factor(factors: Factors, row: int, entries: Floats, place: Ints) -> None:
    update = factors.size[UPDATES]
    end = factors.first[update]
    for variable, entry in enumerate(entries):
        if place[variable] >= 0:
            factors.source[end], factors.target[end], factors.multiple[end] = place[variable], row, entry
            end += 1
    factors.pivot_row[update], factors.first[update + 1] = _ADDED_ROW, end
