"""Factors the Newton system as L P L', and solves with it."""

from typing import NamedTuple

import numpy as np

from app.planning.compiling import inlined, routine, summing
from app.planning.numerics.interior.pattern import Pattern
from app.planning.numerics.program import Floats

_LOST = 1e-14  # a pivot below this share of the terms that made it is only rounding


class Factor(NamedTuple):
    diagonal: Floats
    """Of the system."""
    below: Floats
    inverse_pivot: Floats
    scratch: Floats
    """All zero between calls."""

    @classmethod
    def blank(cls, pattern: Pattern) -> "Factor":
        size = len(pattern.order)
        return cls(np.zeros(size), np.empty(len(pattern.below)), np.zeros(size), np.zeros(size))


@inlined
def span(first: int, end: int) -> range:
    """A range that stays unsigned, so that nothing indexed by it is tested for being negative."""
    return range(np.uint64(first), np.uint64(end))


@summing
def factorise(pattern: Pattern, factor: Factor) -> None:
    """Row by row: with L w = K[k, :k], L[k, j] = w[j] / P[j] and P[k] = K[k, k] - sum of w[j] L[k, j]."""
    first_below, below, left = pattern.first_below, pattern.below, pattern.left
    values, inverse, w = factor.below, factor.inverse_pivot, factor.scratch
    for row in range(len(inverse)):
        for entry in span(pattern.first_entry[row], pattern.first_entry[row + 1]):
            w[pattern.entry_column[entry]] = pattern.entry[entry]
        pivot = factor.diagonal[row]
        size = abs(pivot)
        for place in span(pattern.first_left[row], pattern.first_left[row + 1]):
            column = left[place]
            found, down = w[column], np.uint64(first_below[column])
            w[column] = 0.0
            while below[down] != row:
                w[below[down]] -= values[down] * found
                down += np.uint64(1)
            values[down] = multiple = found * inverse[column]
            pivot -= multiple * found
            size += abs(multiple * found)
        sign = 1.0 if pattern.is_row[row] else -1.0
        inverse[row] = sign / max(abs(pivot), _LOST * size, abs(factor.diagonal[row]))


@summing
def substitute(pattern: Pattern, factor: Factor, x: Floats) -> None:
    """Turns a right-hand side into the solution."""
    first_below, below, values = pattern.first_below, pattern.below, factor.below
    for column in range(len(x)):
        found = x[column]
        for entry in span(first_below[column], first_below[column + 1]):
            x[below[entry]] -= values[entry] * found
    for column in range(len(x) - 1, -1, -1):
        found = x[column] * factor.inverse_pivot[column]
        for entry in span(first_below[column], first_below[column + 1]):
            found -= values[entry] * x[below[entry]]
        x[column] = found


@routine
def multiply(pattern: Pattern, x: Floats, product: Floats) -> None:
    """The system without its diagonal, times x."""
    for row in range(len(x)):
        total, own = 0.0, x[row]
        for entry in span(pattern.first_entry[row], pattern.first_entry[row + 1]):
            column = pattern.entry_column[entry]
            total += pattern.entry[entry] * x[column]
            product[column] += pattern.entry[entry] * own
        product[row] = total
