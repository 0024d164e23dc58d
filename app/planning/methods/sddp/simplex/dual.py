"""The dual simplex step for piecewise-linear costs, with a ratio test that passes many kinks at once."""

import numpy as np

from app.planning.compiling import inlined
from app.planning.methods.sddp.simplex.arrays import DUAL_TOLERANCE, PRIMAL_TOLERANCE, Adjacency, Functions
from app.planning.methods.sddp.simplex.matrix import add_column
from app.planning.methods.sddp.simplex.tableau import (
    FAR,
    compute_levels,
    find_rates,
    follow,
    hold_at_point,
    pivot,
    put_on_piece,
)
from app.planning.methods.sddp.simplex.vectors import add_multiple
from app.planning.methods.sddp.simplex.workspace import COLUMNS, ROWS, Tableau

_SMALLEST_PIVOT = 1e-9


@inlined
def worst_row(tableau: Tableau) -> int:
    """The basic variable furthest off its piece for its weight, or -1 when all are on theirs."""
    rows, level, score = tableau.size[ROWS], tableau.level, tableau.residual
    for row in range(rows):
        distance = max(tableau.low[row] - level[row], level[row] - tableau.high[row])
        score[row] = distance * distance / tableau.weight[row] if distance > PRIMAL_TOLERANCE else 0.0
    worst, furthest = -1, 0.0
    for row in range(rows):
        if score[row] > furthest:
            worst, furthest = row, score[row]
    return worst


@inlined
def repair(tableau: Tableau, matrix: Adjacency, functions: Functions, row: int) -> bool:
    """Brings a basic variable onto a piece. False if nothing can, or if the factors have gone astray.

    Its price moves by `side * step`, and so each nonbasic price by `-side * step * rate`. Each kink that a
    price passes lets that variable cross a piece, which takes up some of the excess. The piece on which the
    excess runs out names the variable that is basic next; if it is this row's own, no pivot is needed.
    """
    own, level = tableau.basic[row], tableau.level[row]
    side, piece = 1 if level > tableau.high[row] else -1, tableau.piece[own]
    start, crossed, from_afar = functions.slope[piece], False, False
    find_rates(tableau, matrix, row)
    candidates = _list_candidates(tableau, side)
    while True:
        chosen = _next_kink(tableau, candidates)
        step = tableau.ratio[chosen] if chosen >= 0 else FAR * FAR
        excess = side * (level - functions.point[piece - (side < 0)])
        while excess > PRIMAL_TOLERANCE and side * (functions.slope[piece + side] - start) <= step:
            piece += side
            excess = side * (level - functions.point[piece - (side < 0)])
        if excess <= PRIMAL_TOLERANCE:
            chosen, step = -1, side * (functions.slope[piece] - start)
            break
        if chosen < 0:
            return False
        other = tableau.candidate[chosen]
        rate = side * tableau.rate[other]
        way, point = -1 if rate > 0 else 1, tableau.piece[other]
        width = functions.point[point + way] - tableau.value[other]
        from_afar |= abs(tableau.value[other]) == FAR
        if excess <= -rate * width + PRIMAL_TOLERANCE:
            break
        add_column(tableau, matrix, other, width, tableau.work)
        level, crossed = level + side * rate * width, True
        hold_at_point(tableau, functions, other, point + way)
        _measure_room(tableau, chosen, side)

    if crossed:
        follow(tableau)
    add_multiple(tableau.dual, -side * step, tableau.rate, tableau.size[COLUMNS] + tableau.size[ROWS])
    tableau.dual[own] = start + side * step
    if chosen >= 0:
        if not pivot(tableau, matrix, row, other, -excess / rate):
            return False
        hold_at_point(tableau, functions, own, piece - (side < 0))
        piece = point + (way > 0)
    put_on_piece(tableau, functions, row, piece)
    if from_afar:  # the levels have lost their last digits
        compute_levels(tableau, matrix)
    return True


@inlined
def _list_candidates(tableau: Tableau, side: int) -> int:
    """The variables whose prices move towards a kink."""
    count, variables = 0, tableau.size[COLUMNS] + tableau.size[ROWS]
    moves = tableau.tallies[0]
    for variable in range(variables):  # this vectorises, while listing does not
        rate = side * tableau.rate[variable]
        falls = (rate > _SMALLEST_PIVOT) & (tableau.floor[variable] > -np.inf)
        moves[variable] = falls | (rate < -_SMALLEST_PIVOT) & (tableau.ceiling[variable] < np.inf)
    for variable in range(variables):
        tableau.candidate[np.uint32(count)] = variable
        count += moves[variable]
    for each in range(count):
        _measure_room(tableau, each, side)
    return count


@inlined
def _measure_room(tableau: Tableau, each: int, side: int) -> None:
    """The step at which a candidate's price meets the slope ahead, and that at which it is well past."""
    variable = tableau.candidate[each]
    floor, ceiling, inverse = (
        tableau.floor[variable],
        tableau.ceiling[variable],
        side / tableau.rate[variable],
    )
    tableau.ratio[each] = (tableau.dual[variable] - (floor if inverse > 0 else ceiling)) * inverse
    tableau.residual[each] = tableau.ratio[each] + DUAL_TOLERANCE * abs(inverse)


@inlined
def _next_kink(tableau: Tableau, candidates: int) -> int:
    """Harris's test: of the kinks that are nearest within the tolerance, the one with the largest rate."""
    reach, reaches = np.inf, tableau.residual
    for each in range(candidates):
        reach = reaches[each] if reaches[each] < reach else reach
    chosen, largest = -1, 0.0
    if reach < np.inf:
        for each in range(candidates):
            if tableau.ratio[each] <= reach and abs(tableau.rate[tableau.candidate[each]]) > largest:
                chosen, largest = each, abs(tableau.rate[tableau.candidate[each]])
    return chosen
