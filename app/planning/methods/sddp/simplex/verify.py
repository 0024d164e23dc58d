"""Checks a solution against the stage's own matrix, so that no error in the tableau can go unseen."""

import numpy as np

from app.planning.compiling import inlined
from app.planning.methods.sddp.simplex.arrays import DUAL_TOLERANCE, PRIMAL_TOLERANCE, Cuts, Stages
from app.planning.methods.sddp.simplex.workspace import (
    COLUMNS,
    FIXED_ROWS,
    NODE,
    NONBASIC,
    ROWS,
    STAGE,
    STATES,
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
        value[variable], dual[variable] = tableau.level[row], functions.slope[tableau.piece[variable]]
        sound &= (
            max(tableau.low[row] - value[variable], value[variable] - tableau.high[row]) <= PRIMAL_TOLERANCE
        )
    for variable in range(tableau.size[COLUMNS] + tableau.size[ROWS]):
        point = tableau.piece[variable]
        piece = np.uint32(point + (functions.slope[point] == -np.inf))  # the first point has none to its left
        cost += functions.intercept[piece] + functions.slope[piece] * value[variable]
        sound &= (tableau.place[variable] != NONBASIC) | (value[variable] == functions.point[point])
        beyond = max(tableau.floor[variable] - dual[variable], dual[variable] - tableau.ceiling[variable])
        sound &= beyond <= _LEEWAY * DUAL_TOLERANCE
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
    row_residual, row_dual = residual[columns:], dual[columns:]
    for entry in range(matrix.first[stage], matrix.first[stage + 1]):
        row, column, factor = matrix.row[entry], matrix.column[entry], matrix.value[entry]
        row_residual[row] += factor * value[column]
        residual[column] += factor * row_dual[row]
    for slack in range(first_slack, variables):
        slopes, height = cuts.known[tableau.size[NODE], tableau.cut[slack], 1:], 0.0
        for column in range(tableau.size[STATES] + 1):
            height += slopes[column] * value[column]
        residual[slack] -= height
        for column in range(tableau.size[STATES] + 1 if dual[slack] != 0 else 0):
            residual[column] -= slopes[column] * dual[slack]

    sound = True
    for column in range(columns):
        sound &= abs(residual[column]) <= _LEEWAY * DUAL_TOLERANCE + _ROUNDING * abs(dual[column])
    for logical in range(columns, variables):
        sound &= abs(residual[logical]) <= _LEEWAY * PRIMAL_TOLERANCE + _ROUNDING * abs(
            tableau.shift[logical]
        )
    return sound
