"""The arrays that the compiled simplex is given."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.model.arrays import Floats, Ints
from app.planning.numerics.scaling import TYPICAL_COST, TYPICAL_QUANTITY

Indices = NDArray[np.uint32]
"""Unsigned, so that compiled code need not allow for an index from the end."""

# The future cost is this times x[0], which gives cuts the scale of the other rows.
FUTURE_PRICE = TYPICAL_COST
PRIMAL_TOLERANCE = 1e-10 * TYPICAL_QUANTITY
DUAL_TOLERANCE = 1e-10 * TYPICAL_COST

# The functions that every stage shares: a cut's slack, and the future cost with and without cuts under it.
SLACK, FREE_FUTURE, NO_FUTURE = range(3)


class Functions(NamedTuple):
    """Convex piecewise-linear functions. Function f has the points `first[f]` to `last[f]`.

    `slope[k]` holds to the left of point k, and is infinite beyond either end. Piece k joins the points
    k - 1 and k, and on it the function is `intercept[k] + slope[k] * x`.
    """

    first: Ints
    last: Ints
    point: Floats
    slope: Floats
    intercept: Floats


class Members(NamedTuple):
    """The columns merged into each function, whose argument is the sum of `factor * column`."""

    first: Ints
    column: Ints
    """In the staircase; -1 for a row's slack."""
    factor: Floats
    low: Floats
    high: Floats
    offset: Floats
    """A member's share of the argument is `clip(argument - offset, low, high)`."""


class Entries(NamedTuple):
    """A sparse matrix for each stage."""

    first: Ints
    row: Indices
    column: Indices
    value: Floats


class Adjacency(NamedTuple):
    """The same entries by variable: the rows of each column, and the columns in each logical's row."""

    first: Indices
    other: Indices
    value: Floats


class Stages(NamedTuple):
    rows: Ints
    columns: Ints
    """Zero for a stage that is left to HiGHS."""
    states: Ints
    lags: Ints
    """Both: how many each stage takes in, and how many the last hands on. Cuts have the states first."""
    most_rows: int
    """Of any stage, also one that is left to HiGHS."""
    matrix: Entries
    adjacency: Adjacency
    link: Entries
    first_shift: Ints
    shift: Floats
    """By stage, outcome and row."""
    first_variable: Ints
    function: Ints
    varies: Ints
    """By variable, columns first: in outcome r it has the function `function + varies * r`."""
    functions: Functions


class Cuts(NamedTuple):
    """Cut k of a node says `cut[0] + cut[1:] @ (future, *states, *lags) <= 0`.

    Its `cut[1]` is -1, or 0 for a feasibility cut.
    """

    known: Floats
    """By node, cut and coefficient. A place with no cut has -inf as its constant."""
    selected: Floats
    """By node, coefficient and place: those worth checking, packed and padded to whole batches."""
    selected_cut: Ints
    selected_count: Ints
    bounded: Ints
    """By node: whether any cut bounds the future cost."""


class Bases(NamedTuple):
    """Where the last solve at each node ended."""

    nonbasic: Ints
    """Variables, and cuts counted on from them; -1 where there has been no solve."""
    value: Floats

    @classmethod
    def empty(cls, stages: Stages, nodes: int) -> "Bases":
        columns, variables = stages.columns.max(), (stages.columns + stages.rows).max()
        return cls(np.full((nodes, max(1, columns)), -1), np.zeros((nodes, variables)))
