"""Keeps a tableau: its pivots, the values and prices that follow from it, and where its variables sit."""

import numpy as np

from app.planning.compiling import inlined, routine
from app.planning.methods.sddp.simplex.arrays import (
    COLUMNS,
    DUAL_TOLERANCE,
    PIVOTS,
    ROWS,
    Functions,
    Tableau,
)

# Stands in for an infinite point until a pivot frees the variable held there.
FAR = 1e9
_DUST = 1e-13


@inlined
def pivot(tableau: Tableau, row: int, column: int) -> None:
    """Swaps the basic variable of a row with the nonbasic variable of a column."""
    rate, rows = tableau.rate, tableau.size[ROWS]
    inverse = 1 / rate[column, row]
    for other in range(tableau.size[COLUMNS]):
        factor = rate[other, row] * inverse
        if other == column or factor == 0:
            continue
        if abs(factor) < _DUST:
            rate[other, row] = 0.0
            continue
        for each in range(rows):
            rate[other, each] -= factor * rate[column, each]
        rate[other, row] = -factor
    for each in range(rows):
        rate[column, each] *= inverse
    rate[column, row] = inverse

    entering, leaving = tableau.nonbasic[column], tableau.basic[row]
    tableau.basic[row], tableau.place[entering] = entering, row
    tableau.nonbasic[column], tableau.place[leaving] = leaving, ~column
    tableau.size[PIVOTS] += 1


@inlined
def move(tableau: Tableau, column: int, change: float) -> None:
    """Lets the basic variables follow a change in a nonbasic one."""
    for row in range(tableau.size[ROWS]):
        tableau.level[row] += change * tableau.rate[column, row]


@inlined
def compute_levels(tableau: Tableau) -> None:
    for row in range(tableau.size[ROWS]):
        tableau.level[row] = tableau.shift[tableau.basic[row]]
    for column in range(tableau.size[COLUMNS]):
        value = tableau.held[column] - tableau.shift[tableau.nonbasic[column]]
        if value != 0:
            move(tableau, column, value)


@inlined
def put_on_piece(tableau: Tableau, functions: Functions, row: int, piece: int) -> None:
    tableau.piece[tableau.basic[row]] = piece
    tableau.low[row], tableau.high[row] = functions.point[piece - 1], functions.point[piece]


@inlined
def hold_at_point(tableau: Tableau, functions: Functions, column: int, point: int) -> None:
    variable = tableau.nonbasic[column]
    function = tableau.function[variable]
    tableau.piece[variable] = point
    tableau.held[column] = min(max(functions.point[point], -FAR), FAR)
    if functions.point[functions.first[function]] == functions.point[functions.last[function]]:
        tableau.floor[column], tableau.ceiling[column] = -np.inf, np.inf
    else:
        tableau.floor[column], tableau.ceiling[column] = functions.slope[point], functions.slope[point + 1]


@routine
def seat(tableau: Tableau, functions: Functions) -> None:
    """Makes any basis dual feasible, as near as may be to the variables' last values.

    Basic variables take the slopes of the pieces they were on. That fixes the nonbasic prices,
    price = -rate @ basic slopes, and each nonbasic variable goes to a point whose slopes enclose its price.
    """
    for row in range(tableau.size[ROWS]):
        variable = tableau.basic[row]
        put_on_piece(tableau, functions, row, _piece_at(tableau, functions, variable))
        tableau.residual[row] = functions.slope[tableau.piece[variable]]
    for column in range(tableau.size[COLUMNS]):
        price = 0.0
        for row in range(tableau.size[ROWS]):
            price -= tableau.rate[column, row] * tableau.residual[row]
        variable = tableau.nonbasic[column]
        point, value = _piece_at(tableau, functions, variable), tableau.value[variable]
        if value - functions.point[point - 1] <= functions.point[point] - value:
            point -= 1
        while price < functions.slope[point] - DUAL_TOLERANCE:
            point -= 1
        while price > functions.slope[point + 1] + DUAL_TOLERANCE:
            point += 1
        tableau.price[column] = price
        hold_at_point(tableau, functions, column, point)


@inlined
def _piece_at(tableau: Tableau, functions: Functions, variable: int) -> int:
    function = tableau.function[variable]
    piece: int = functions.first[function] + 1
    while piece < functions.last[function] and functions.point[piece] < tableau.value[variable]:
        piece += 1
    return piece
