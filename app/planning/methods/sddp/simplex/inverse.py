"""The inverse of the basis B. A small one is multiplied out, and a large one is left as its factors."""

from app.model.arrays import Floats, Ints
from app.planning.compiling import inlined
from app.planning.methods.sddp.simplex.factors import (
    DUST,
    IS_DENSE,
    UPDATES,
    Factors,
    add_pivot_factor,
    add_row_factor,
    apply_factors,
    apply_transposed,
    put,
)
from app.planning.methods.sddp.simplex.vectors import add_multiple


@inlined
def multiply_out(factors: Factors, rows: int) -> None:
    """inverse(B) = diag(scale) @ elimination[n] ... elimination[1], for fresh factors."""
    dense = factors.dense
    for row in range(rows):
        _set_column(dense[row], row, factors.scale[row])
    for each in range(factors.first[0] - 1, -1, -1):
        add_multiple(dense[factors.source[each]], -factors.multiple[each], dense[factors.target[each]], rows)


@inlined
def _set_column(column: Floats, row: int, only_entry: float) -> None:
    for each in range(len(column)):
        column[each] = 0.0
    column[row] = only_entry


@inlined
def solve(factors: Factors, rows: int, vector: Floats) -> None:
    """vector := inverse(B) @ vector"""
    if not factors.size[IS_DENSE]:
        apply_factors(factors, rows, vector)
        return
    listed = 0
    for row in range(rows):
        factors.support[listed], factors.amount[listed] = row, vector[row]
        listed += vector[row] != 0
        vector[row] = 0.0
    for place in range(listed):
        add_multiple(vector, factors.amount[place], factors.dense[factors.support[place]], rows)


@inlined
def read_row(factors: Factors, rows: int, row: int, vector: Floats) -> None:
    """vector := inverse(B)[row], where it was zero."""
    if factors.size[IS_DENSE]:
        for each in range(rows):
            vector[each] = factors.dense[each, row]
    else:
        apply_transposed(factors, vector, put(vector, factors.support, 0, row, 1.0))


@inlined
def solve_transposed(factors: Factors, rows: int, given: Floats, vector: Floats) -> None:
    """vector := given @ inverse(B), where it was zero."""
    listed = 0
    for row in range(rows):
        if not factors.size[IS_DENSE]:
            listed = put(vector, factors.support, listed, row, given[row])
        elif given[row] != 0:
            for each in range(rows):
                vector[each] += given[row] * factors.dense[each, row]
    if listed:
        apply_transposed(factors, vector, listed)


@inlined
def note_pivot(factors: Factors, rows: int, row: int, follows: Floats) -> None:
    """Given how the basic variables follow the one that takes over the row."""
    if factors.size[IS_DENSE]:
        dense, support, amount, listed, inverse = (
            factors.dense,
            factors.support,
            factors.amount,
            0,
            -1 / follows[row],
        )
        for each in range(rows):
            support[listed], amount[listed] = each, dense[each, row] * inverse
            listed += abs(dense[each, row]) > DUST
            dense[each, row] = 0.0
        for place in range(listed):
            add_multiple(dense[support[place]], amount[place], follows, rows)
            dense[support[place], row] = amount[place]
    else:
        add_pivot_factor(factors, row, follows)
    factors.size[UPDATES] += 1


@inlined
def note_row(factors: Factors, row: int, entries: Floats, place: Ints) -> None:
    """A new last row: its own basic variable, plus `entries` times variables that may be basic at `place`."""
    if factors.size[IS_DENSE]:
        for variable, entry in enumerate(entries):
            for each in range(row if place[variable] >= 0 else 0):
                factors.dense[each, row] -= entry * factors.dense[each, place[variable]]
        _set_column(factors.dense[row], row, 1.0)
    else:
        add_row_factor(factors, row, entries, place)
    factors.size[UPDATES] += 1
