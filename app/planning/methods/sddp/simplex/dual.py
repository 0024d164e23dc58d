"""The dual simplex step for piecewise-linear costs, with a ratio test that passes many kinks at once."""

import numpy as np

from app.planning.compiling import inlined
from app.planning.methods.sddp.simplex.arrays import (
    COLUMNS,
    DUAL_TOLERANCE,
    PRIMAL_TOLERANCE,
    ROWS,
    Functions,
    Tableau,
)
from app.planning.methods.sddp.simplex.tableau import (
    FAR,
    compute_levels,
    hold_at_point,
    move,
    pivot,
    put_on_piece,
)

_SMALLEST_PIVOT = 1e-9


@inlined
def worst_row(tableau: Tableau) -> int:
    """The basic variable furthest off its piece, or -1 when all are on theirs."""
    worst, furthest = -1, PRIMAL_TOLERANCE
    for row in range(tableau.size[ROWS]):
        distance = max(tableau.low[row] - tableau.level[row], tableau.level[row] - tableau.high[row])
        if distance > furthest:
            worst, furthest = row, distance
    return worst


@inlined
def repair(tableau: Tableau, functions: Functions, row: int) -> bool:
    """Brings a basic variable onto a piece. False if nothing can, which makes the program infeasible.

    Its price moves by `side * step`, and so each nonbasic price by `-side * step * rate`. Each kink that a
    price passes lets that variable cross a piece, which takes up some of the excess. The piece on which the
    excess runs out names the variable that is basic next; if it is this row's own, no pivot is needed.
    """
    side = 1 if tableau.level[row] > tableau.high[row] else -1
    piece = tableau.piece[tableau.basic[row]]
    start = functions.slope[piece]
    candidates = _list_candidates(tableau, row, side)
    while True:
        chosen = _next_kink(tableau, row, candidates)
        step = tableau.ratio[chosen] if chosen >= 0 else FAR * FAR
        while side * (functions.slope[piece + side] - start) <= step:
            piece += side
            if _excess(tableau, functions, row, piece, side) <= PRIMAL_TOLERANCE:
                _shift_prices(tableau, row, functions.slope[piece] - start)
                put_on_piece(tableau, functions, row, piece)
                return True
        if chosen < 0:
            return False
        column = tableau.candidate[chosen]
        rate = side * tableau.rate[column, row]
        way = -1 if rate > 0 else 1
        point = tableau.piece[tableau.nonbasic[column]]
        width = functions.point[point + way] - tableau.held[column]
        excess = _excess(tableau, functions, row, piece, side)
        if excess <= -rate * width + PRIMAL_TOLERANCE:
            _shift_prices(tableau, row, side * step)
            tableau.price[column] = start + side * step
            _exchange(tableau, functions, row, column, -excess / rate, piece - (side < 0), point + (way > 0))
            return True
        move(tableau, column, width)
        hold_at_point(tableau, functions, column, point + way)
        tableau.ratio[chosen] = _room(tableau, column, rate)


@inlined
def _excess(tableau: Tableau, functions: Functions, row: int, piece: int, side: int) -> float:
    excess: float = side * (tableau.level[row] - functions.point[piece - (side < 0)])
    return excess


@inlined
def _room(tableau: Tableau, column: int, rate: float) -> float:
    """The step at which a nonbasic price meets the slope ahead of it."""
    slope = tableau.floor[column] if rate > 0 else tableau.ceiling[column]
    step: float = (tableau.price[column] - slope) / rate
    return step


@inlined
def _list_candidates(tableau: Tableau, row: int, side: int) -> int:
    count = 0
    for column in range(tableau.size[COLUMNS]):
        rate = side * tableau.rate[column, row]
        if abs(rate) > _SMALLEST_PIVOT:
            tableau.candidate[count], tableau.ratio[count] = column, _room(tableau, column, rate)
            count += tableau.ratio[count] < np.inf
    return count


@inlined
def _next_kink(tableau: Tableau, row: int, candidates: int) -> int:
    """Harris's test: of the kinks that are nearest within the tolerance, the one with the largest rate."""
    reach = np.inf
    for each in range(candidates):
        if tableau.ratio[each] < reach:
            rate = abs(tableau.rate[tableau.candidate[each], row])
            reach = min(reach, tableau.ratio[each] + DUAL_TOLERANCE / rate)
    chosen, largest = -1, 0.0
    if reach < np.inf:
        for each in range(candidates):
            if tableau.ratio[each] <= reach and abs(tableau.rate[tableau.candidate[each], row]) > largest:
                chosen, largest = each, abs(tableau.rate[tableau.candidate[each], row])
    return chosen


@inlined
def _shift_prices(tableau: Tableau, row: int, change: float) -> None:
    for column in range(tableau.size[COLUMNS]):
        tableau.price[column] -= change * tableau.rate[column, row]


@inlined
def _exchange(
    tableau: Tableau, functions: Functions, row: int, column: int, change: float, point: int, piece: int
) -> None:
    """The row's variable comes to rest at `point`, as the column's moves by `change` along `piece`."""
    came_from_afar = abs(tableau.held[column]) == FAR
    move(tableau, column, change)
    tableau.level[row] = tableau.held[column] + change
    pivot(tableau, row, column)
    put_on_piece(tableau, functions, row, piece)
    hold_at_point(tableau, functions, column, point)
    if came_from_afar:  # the levels have lost their last digits
        compute_levels(tableau)
