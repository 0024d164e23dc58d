"""Products with the matrix of the stage in hand, the cuts in use included: y - A x = shift."""

from app.model.arrays import Floats, Ints
from app.planning.compiling import inlined
from app.planning.methods.sddp.simplex.arrays import Adjacency
from app.planning.methods.sddp.simplex.factors import DUST
from app.planning.methods.sddp.simplex.workspace import (
    COLUMNS,
    FIRST_VARIABLE,
    FIXED_ROWS,
    ROWS,
    STATES,
    Tableau,
)


@inlined
def entries_of(size: Ints, matrix: Adjacency, variable: int) -> range:
    index = size[FIRST_VARIABLE] + variable
    return range(matrix.first[index], matrix.first[index + 1])


@inlined
def add_column(tableau: Tableau, matrix: Adjacency, variable: int, amount: float, side: Floats) -> None:
    """Takes so much of a variable over to the right-hand side."""
    columns, fixed = tableau.size[COLUMNS], tableau.size[FIXED_ROWS]
    if variable >= columns:
        side[variable - columns] -= amount
        return
    for entry in entries_of(tableau.size, matrix, variable):
        side[matrix.other[entry]] += amount * matrix.value[entry]
    if variable <= tableau.size[STATES]:
        for row in range(fixed, tableau.size[ROWS]):
            side[row] -= amount * tableau.cut_slopes[row - fixed, variable]


@inlined
def combine_rows(tableau: Tableau, matrix: Adjacency, weights: Floats) -> None:
    """rate := weights @ (A, -I), and the weights are cleared."""
    size, rate = tableau.size, tableau.rate
    columns, fixed, rows = size[COLUMNS], size[FIXED_ROWS], size[ROWS]
    for column in range(columns):
        rate[column] = 0.0
    support, listed = tableau.factors.support, 0
    for row in range(fixed):
        support[listed] = row
        listed += abs(weights[row]) > DUST
    for place in range(listed):
        weight = weights[support[place]]
        for entry in entries_of(size, matrix, columns + support[place]):
            rate[matrix.other[entry]] += weight * matrix.value[entry]
    for row in range(fixed, rows):
        weight = weights[row]
        if abs(weight) > DUST:
            for column in range(tableau.size[STATES] + 1):
                rate[column] -= weight * tableau.cut_slopes[row - fixed, column]
    logicals = rate[columns:]
    for row in range(rows):
        logicals[row], weights[row] = -weights[row], 0.0
