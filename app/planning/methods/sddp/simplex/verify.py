"""Checks a solution against the stage's own matrix, so that no error in the tableau can go unseen."""

import numpy as np

from app.planning.compiling import inlined
from app.planning.methods.sddp.simplex.arrays import (
    COLUMNS,
    DUAL_TOLERANCE,
    FIXED_ROWS,
    NODE,
    PRIMAL_TOLERANCE,
    ROWS,
    STAGE,
    STATES,
    Cuts,
    Stages,
    Tableau,
)

_LEEWAY = 20
_ROUNDING = 1e-11


@inlined
def verified_cost(tableau: Tableau, stages: Stages, cuts: Cuts) -> float:
    """The optimum, or NaN unless all the optimality conditions hold. Fills in `value` and `dual`.

    Each dual must be a subgradient of its function at its value, y = A x + shift, and dual[x] = -A' dual[y].
    """
    functions, value, dual = stages.functions, tableau.value, tableau.dual
    cost, sound = 0.0, True
    for row in range(tableau.size[ROWS]):
        variable = tableau.basic[row]
        piece = tableau.piece[variable]
        value[variable], dual[variable] = tableau.level[row], functions.slope[piece]
        cost += functions.intercept[piece] + dual[variable] * value[variable]
    for column in range(tableau.size[COLUMNS]):
        variable, price = tableau.nonbasic[column], tableau.price[column]
        point = tableau.piece[variable]
        value[variable], dual[variable] = tableau.held[column], price
        piece = max(point, functions.first[tableau.function[variable]] + 1)
        cost += functions.intercept[piece] + functions.slope[piece] * value[variable]
        sound &= value[variable] == functions.point[point]
        sound &= (
            max(tableau.floor[column] - price, price - tableau.ceiling[column]) <= _LEEWAY * DUAL_TOLERANCE
        )
    return cost if sound and _equations_hold(tableau, stages, cuts) else np.nan


@inlined
def _equations_hold(tableau: Tableau, stages: Stages, cuts: Cuts) -> bool:
    value, dual, residual, matrix = tableau.value, tableau.dual, tableau.residual, stages.matrix
    columns, stage = tableau.size[COLUMNS], tableau.size[STAGE]
    first_slack, variables = columns + tableau.size[FIXED_ROWS], columns + tableau.size[ROWS]
    for column in range(columns):
        residual[column] = dual[column]
    for logical in range(columns, variables):
        residual[logical] = tableau.shift[logical] - value[logical]
    for entry in range(matrix.first[stage], matrix.first[stage + 1]):
        logical, column = columns + matrix.row[entry], matrix.column[entry]
        residual[logical] += matrix.value[entry] * value[column]
        residual[column] += matrix.value[entry] * dual[logical]
    for slack in range(first_slack, variables):
        coefficients = cuts.known[tableau.size[NODE], tableau.cut[slack]]
        for column in range(tableau.size[STATES] + 1):
            residual[slack] -= coefficients[column + 1] * value[column]
            residual[column] -= coefficients[column + 1] * dual[slack]

    sound = True
    for column in range(columns):
        sound &= abs(residual[column]) <= _LEEWAY * DUAL_TOLERANCE + _ROUNDING * abs(dual[column])
    for logical in range(columns, variables):
        sound &= abs(residual[logical]) <= _LEEWAY * PRIMAL_TOLERANCE + _ROUNDING * abs(
            tableau.shift[logical]
        )
    return sound
