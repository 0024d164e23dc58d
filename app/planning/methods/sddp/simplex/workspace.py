"""The arrays that one thread's simplex works in."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.methods.sddp.simplex.arrays import Indices, Stages
from app.planning.methods.sddp.simplex.factors import Factors
from app.planning.methods.sddp.simplex.vectors import BATCH, padded

# The scalars of a tableau, which a named tuple cannot change in place.
STAGE, NODE, OWN_CUT, FIRST_VARIABLE, COLUMNS, FIXED_ROWS, ROWS, STATES, LAGS, VARIES = range(10)
PIVOTS, SOLVES = range(10, 12)
CLOSED = -1
"""The node of a tableau that holds none."""
NONBASIC = -1

# No more cuts bind than there are states, plus one. The other rows spare the search for cuts just left.
SPARE_CUT_ROWS = 8
MOST_UPDATES, MOST_DENSE_UPDATES = 64, 160
MOST_DENSE_ROWS = 100
_ROOM_FOR_FILL = 8  # times the entries of the matrix


class Tableau(NamedTuple):
    """The basic variables in terms of the nonbasic. Its rows and columns are worked out when needed."""

    size: Ints
    factors: Factors
    cut_slopes: Floats
    """Of the cuts that have rows, after the stage's own."""
    # By row: the basic variable, its value, the ends of the piece that it should lie on, and its weight.
    basic: Ints
    level: Floats
    low: Floats
    high: Floats
    weight: Floats
    work: Floats
    """Zero between uses."""
    # By variable: columns, then logicals, then the slacks of the cuts in use.
    place: Ints
    """Its row, or NONBASIC."""
    function: Indices
    piece: Ints
    """Its piece when basic, its point when not."""
    shift: Floats
    cut: Ints
    value: Floats
    dual: Floats
    floor: Floats
    ceiling: Floats
    """The slopes on either side of its point, between which its dual may move."""
    rate: Floats
    # Scratch.
    candidate: Indices
    ratio: Floats
    residual: Floats
    tallies: Ints
    violation: Floats
    height: Floats
    # Set before a solve: what recent inflows add to each row's right-hand side, and the outgoing lags.
    fed: Floats
    lag: Floats

    @classmethod
    def empty(cls, stages: Stages, cuts: int) -> "Tableau":
        entries = np.diff(stages.matrix.first) * (stages.columns > 0)
        sizes = (stages.rows, stages.columns, stages.states, entries, stages.lags)
        layout, size = _layout(*(int(each.max()) for each in sizes), stages.most_rows, cuts)
        memory = np.zeros(size + 2 * BATCH)  # whole cache lines, so that threads share none
        memory = memory[-memory.ctypes.data // memory.itemsize % BATCH :]
        arrays: list[Any] = [np.ndarray(shape, kind, memory, offset) for shape, kind, offset in layout]
        own = len(cls._fields) - 1
        tableau = cls(arrays[0], Factors(*arrays[own:]), *arrays[1:own])
        tableau.size[NODE], tableau.size[OWN_CUT] = CLOSED, -1
        return tableau


@lru_cache(64)
def _layout(
    fixed: int, columns: int, states: int, entries: int, lags: int, fed: int, cuts: int
) -> tuple[list[tuple[tuple[int, ...], type, int]], int]:
    """The shape, type and offset of each array of a tableau and then of its factors, and their whole size."""
    slots = states + SPARE_CUT_ROWS
    rows, dense = padded(fixed + slots + 1), padded(min(fixed, MOST_DENSE_ROWS) + slots)
    variables, eliminations = padded(rows + columns), _ROOM_FOR_FILL * entries + 3 * rows * slots
    shapes: dict[str, tuple[int, ...]] = {
        "size": (SOLVES + 1,),
        "cut_slopes": (slots, states + 1),
        "tallies": (4, variables + 1),
        "pivot_column": (MOST_UPDATES, rows),
        "dense": (dense, dense),
        "fed": (fed + 1,),
        "lag": (lags + 1,),
    }
    shapes |= dict.fromkeys(("basic", "level", "low", "high", "weight", "work", "scale"), (rows,))
    shapes |= dict.fromkeys(("source", "target", "multiple"), (eliminations,))
    shapes |= dict.fromkeys(("pivot_row", "first"), (MOST_UPDATES + 1,))
    shapes |= dict.fromkeys(("violation", "height"), (padded(cuts),))
    kinds: dict[object, type] = {Ints: np.int64, Indices: np.uint32, Floats: np.float64}
    layout, end = [], 0
    for name, kind in (*Tableau.__annotations__.items(), *Factors.__annotations__.items()):
        if kind is not Factors:
            shape = shapes.get(name, (variables,))
            layout.append((shape, kinds[kind], 8 * end))
            end += padded(math.prod(shape))
    return layout, end
