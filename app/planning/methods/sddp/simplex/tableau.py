"""Keeps a tableau: its pivots, the values and prices that follow from it, and where its variables sit."""

import numpy as np

from app.model.arrays import Floats
from app.planning.compiling import inlined, routine
from app.planning.methods.sddp.simplex.arrays import DUAL_TOLERANCE, Adjacency, Functions
from app.planning.methods.sddp.simplex.factors import IS_DENSE
from app.planning.methods.sddp.simplex.inverse import note_pivot, read_row, solve, solve_transposed
from app.planning.methods.sddp.simplex.matrix import add_column, combine_rows
from app.planning.methods.sddp.simplex.vectors import add_multiple
from app.planning.methods.sddp.simplex.workspace import COLUMNS, NONBASIC, PIVOTS, ROWS, Tableau

# Stands in for an infinite point until a pivot frees the variable held there.
FAR = 1e9
_AGREEMENT = 1e-6


@inlined
def find_rates(tableau: Tableau, matrix: Adjacency, row: int) -> None:
    """How the basic variable of a row follows each variable: rate = inverse(B)[row] @ (A, -I)."""
    read_row(tableau.factors, tableau.size[ROWS], row, tableau.work)
    combine_rows(tableau, matrix, tableau.work)


@inlined
def pivot(tableau: Tableau, matrix: Adjacency, row: int, entering: int, change: float) -> bool:
    """A variable moves by `change` and takes over a row. False if its column and the row disagree."""
    rows, follows = tableau.size[ROWS], tableau.work
    add_column(tableau, matrix, entering, 1.0, follows)
    solve(tableau.factors, rows, follows)
    agrees: bool = abs(follows[row] - tableau.rate[entering]) <= _AGREEMENT * abs(follows[row])
    note_pivot(tableau.factors, rows, row, follows)
    if not tableau.factors.size[IS_DENSE]:  # in a small stage it saves no pivots
        _reweigh(tableau.weight, follows, rows, row)
    add_multiple(tableau.level, change, follows, rows)
    for each in range(rows):
        follows[each] = 0.0
    tableau.level[row] = tableau.value[entering] + change
    tableau.place[tableau.basic[row]] = NONBASIC
    tableau.basic[row], tableau.place[entering] = entering, row
    tableau.floor[entering], tableau.ceiling[entering] = -np.inf, np.inf
    tableau.size[PIVOTS] += 1
    return agrees


@inlined
def _reweigh(weight: Floats, follows: Floats, rows: int, row: int) -> None:
    """Devex: a weight stands for the squared length of a row, to which a pivot adds some of its own."""
    own = weight[row] / follows[row] ** 2
    for each in range(rows):
        weight[each] = max(weight[each], follows[each] ** 2 * own)
    weight[row] = max(own, 1.0)


@inlined
def follow(tableau: Tableau) -> None:
    """Lets the basic variables take up what was put on the right-hand side in `work`, and clears that."""
    solve(tableau.factors, tableau.size[ROWS], tableau.work)
    add_multiple(tableau.level, 1.0, tableau.work, tableau.size[ROWS])
    for row in range(tableau.size[ROWS]):
        tableau.work[row] = 0.0


@routine
def compute_levels(tableau: Tableau, matrix: Adjacency) -> None:
    columns, rows = tableau.size[COLUMNS], tableau.size[ROWS]
    for row in range(rows):
        held = tableau.value[columns + row] if tableau.place[columns + row] == NONBASIC else 0.0
        tableau.level[row], tableau.work[row] = 0.0, tableau.shift[columns + row] - held
    for column in range(columns):
        if tableau.place[column] == NONBASIC and tableau.value[column] != 0:
            add_column(tableau, matrix, column, tableau.value[column], tableau.work)
    follow(tableau)


@inlined
def put_on_piece(tableau: Tableau, functions: Functions, row: int, piece: int) -> None:
    tableau.piece[tableau.basic[row]] = piece
    tableau.low[row], tableau.high[row] = functions.point[piece - 1], functions.point[piece]


@inlined
def hold_at_point(tableau: Tableau, functions: Functions, variable: int, point: int) -> None:
    function = tableau.function[variable]
    tableau.piece[variable] = point
    tableau.value[variable] = min(max(functions.point[point], -FAR), FAR)
    if functions.point[functions.first[function]] == functions.point[functions.last[function]]:
        tableau.floor[variable], tableau.ceiling[variable] = -np.inf, np.inf
    else:
        tableau.floor[variable], tableau.ceiling[variable] = (
            functions.slope[point],
            functions.slope[point + 1],
        )


@routine
def seat(tableau: Tableau, matrix: Adjacency, functions: Functions) -> None:
    """Makes any basis dual feasible, as near as may be to the variables' last values.

    Basic variables take the slopes of the pieces they were on. That fixes the other prices,
    dual = -slopes @ inverse(B) @ (A, -I), and each nonbasic variable goes where its slopes enclose its price.
    """
    for row in range(tableau.size[ROWS]):
        piece = _piece_at(tableau, functions, tableau.basic[row])
        put_on_piece(tableau, functions, row, piece)
        tableau.residual[row] = functions.slope[piece]
    solve_transposed(tableau.factors, tableau.size[ROWS], tableau.residual, tableau.work)
    combine_rows(tableau, matrix, tableau.work)
    for variable in range(tableau.size[COLUMNS] + tableau.size[ROWS]):
        tableau.dual[variable] = price = -tableau.rate[variable]
        if tableau.place[variable] != NONBASIC:
            tableau.floor[variable], tableau.ceiling[variable] = -np.inf, np.inf
            continue
        point, value = _piece_at(tableau, functions, variable), tableau.value[variable]
        if value - functions.point[point - 1] <= functions.point[point] - value:
            point -= 1
        while price < functions.slope[point] - DUAL_TOLERANCE:
            point -= 1
        while price > functions.slope[point + 1] + DUAL_TOLERANCE:
            point += 1
        hold_at_point(tableau, functions, variable, point)


@inlined
def _piece_at(tableau: Tableau, functions: Functions, variable: int) -> int:
    function = tableau.function[variable]
    piece: int = functions.first[function] + 1
    while piece < functions.last[function] and functions.point[piece] < tableau.value[variable]:
        piece += 1
    return piece
