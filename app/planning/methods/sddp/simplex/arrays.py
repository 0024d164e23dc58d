"""The arrays that the compiled simplex reads and writes."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.numerics.scaling import TYPICAL_COST, TYPICAL_QUANTITY

# The future cost is this times x[0], which gives cuts the scale of the other rows.
FUTURE_PRICE = TYPICAL_COST
PRIMAL_TOLERANCE = 1e-10 * TYPICAL_QUANTITY
DUAL_TOLERANCE = 1e-10 * TYPICAL_COST

# No more cuts bind than there are states, plus one. The other rows spare the search for cuts just left.
SPARE_CUT_ROWS = 5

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
    row: Ints
    column: Ints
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
    """By node, coefficient and place: those worth checking, packed so that checking them vectorises."""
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


# The scalars of a tableau, which a named tuple cannot change in place.
STAGE, NODE, OWN_CUT, COLUMNS, FIXED_ROWS, ROWS, STATES, LAGS, VARIES, PIVOTS, SOLVES = range(11)
CLOSED = -1
"""The node of a tableau that holds none."""
_PADDING = 8  # so that threads share no cache line


class Tableau(NamedTuple):
    """The basic variables in terms of the nonbasic: `level - shift = rate.T @ (held - shift)`."""

    size: Ints
    rate: Floats
    # By row: the basic variable, its value, and the ends of the piece that it should lie on.
    basic: Ints
    level: Floats
    low: Floats
    high: Floats
    # By column: the nonbasic variable, the point it is held at, its price, and the slopes on either side.
    nonbasic: Ints
    held: Floats
    price: Floats
    floor: Floats
    ceiling: Floats
    # By variable: columns, then logicals, then the slacks of the cuts in use.
    place: Ints
    """Its row, or ~its column."""
    function: Ints
    piece: Ints
    """Its piece when basic, its point when not."""
    shift: Floats
    cut: Ints
    value: Floats
    dual: Floats
    # Scratch.
    candidate: Ints
    ratio: Floats
    residual: Floats
    violation: Floats
    height: Floats
    # Set before a solve: what recent inflows add to each row's right-hand side, and the outgoing lags.
    fed: Floats
    lag: Floats

    @classmethod
    def empty(cls, stages: Stages, cuts: int) -> "Tableau":
        """All that a solve leaves behind lies in the one array `rate.base`, so that it can be copied."""
        columns = int(stages.columns.max())
        rows = int(stages.rows.max() + stages.states.max()) + SPARE_CUT_ROWS
        layout, size = _layout(rows, columns)
        memory = np.zeros(size, dtype=np.int64)
        arrays: dict[str, Any] = {name: memory[span].view(kind) for name, span, kind in layout}
        arrays["rate"] = arrays["rate"].reshape(columns + 1, rows)
        apart = {"violation": cuts, "height": cuts, "fed": stages.most_rows, "lag": stages.lags.max()}
        tableau = cls(**arrays, **{name: np.zeros(size + _PADDING) for name, size in apart.items()})
        tableau.size[NODE], tableau.size[OWN_CUT] = CLOSED, -1
        return tableau


@lru_cache(64)
def _layout(rows: int, columns: int) -> tuple[list[tuple[str, slice, type]], int]:
    sizes = dict.fromkeys(Tableau._fields[: Tableau._fields.index("violation")], rows + columns)
    sizes |= {"size": SOLVES + 1, "rate": (columns + 1) * rows}
    sizes |= dict.fromkeys(("basic", "level", "low", "high"), rows)
    sizes |= dict.fromkeys(("nonbasic", "held", "price", "floor", "ceiling", "candidate", "ratio"), columns)
    layout, end = list[tuple[str, slice, type]](), _PADDING
    for name, size in sizes.items():
        layout.append(
            (
                name,
                slice(end, end := end + size),
                np.int64 if Tableau.__annotations__[name] == Ints else float,
            )
        )
    return layout, end + _PADDING
