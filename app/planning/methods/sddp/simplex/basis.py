"""Builds a node's tableau afresh from the basis last optimal there, which also clears its rounding."""

import numpy as np

from app.planning.compiling import inlined, routine
from app.planning.methods.sddp.simplex.arrays import (
    COLUMNS,
    FIXED_ROWS,
    FREE_FUTURE,
    LAGS,
    NO_FUTURE,
    NODE,
    OWN_CUT,
    ROWS,
    STAGE,
    STATES,
    VARIES,
    Bases,
    Cuts,
    Stages,
    Tableau,
)
from app.planning.methods.sddp.simplex.cut_rows import add_cut_row
from app.planning.methods.sddp.simplex.tableau import pivot, seat

_SMALLEST_PIVOT = 1e-7


@routine
def open_node(tableau: Tableau, stages: Stages, cuts: Cuts, bases: Bases, stage: int, node: int) -> None:
    columns, rows = stages.columns[stage], stages.rows[stage]
    size = tableau.size
    size[STAGE], size[NODE] = stage, node
    size[STATES], size[LAGS] = stages.states[stage + 1], stages.lags[stage + 1]
    size[COLUMNS], size[FIXED_ROWS], size[ROWS], size[VARIES] = columns, rows, rows, 0
    for variable in range(columns + rows):
        tableau.function[variable] = stages.function[stages.first_variable[stage] + variable]
        size[VARIES] |= stages.varies[stages.first_variable[stage] + variable]
        tableau.value[variable], tableau.shift[variable] = bases.value[node, variable], 0.0
    tableau.function[0] = FREE_FUTURE if future_is_bounded(cuts, node, size[OWN_CUT]) else NO_FUTURE

    _start_from_logicals(tableau, stages, stage)
    if bases.nonbasic[node, 0] >= 0:
        _restore(tableau, stages, cuts, bases)
    seat(tableau, stages.functions)


@inlined
def future_is_bounded(cuts: Cuts, node: int, own_cut: int) -> bool:
    if cuts.bounded[node]:
        return True
    return bool(own_cut >= 0 and cuts.known[node, own_cut, 0] > -np.inf and cuts.known[node, own_cut, 1] != 0)


@inlined
def _start_from_logicals(tableau: Tableau, stages: Stages, stage: int) -> None:
    columns, rows, matrix = tableau.size[COLUMNS], tableau.size[ROWS], stages.matrix
    for column in range(columns):
        tableau.nonbasic[column], tableau.place[column] = column, ~column
        for row in range(rows):
            tableau.rate[column, row] = 0.0
    for row in range(rows):
        tableau.basic[row], tableau.place[columns + row] = columns + row, row
    for entry in range(matrix.first[stage], matrix.first[stage + 1]):
        tableau.rate[matrix.column[entry], matrix.row[entry]] = matrix.value[entry]


@inlined
def _restore(tableau: Tableau, stages: Stages, cuts: Cuts, bases: Bases) -> None:
    """Gauss-Jordan elimination: each column that was basic displaces a logical that was not."""
    columns, node = tableau.size[COLUMNS], tableau.size[NODE]
    variables, was_nonbasic = columns + tableau.size[FIXED_ROWS], tableau.residual
    for variable in range(variables):
        was_nonbasic[variable] = 0
    for column in range(columns):
        variable = bases.nonbasic[node, column]
        if variable >= variables:
            add_cut_row(tableau, stages.functions, cuts, variable - variables)
            variable = columns + tableau.size[ROWS] - 1
            tableau.value[variable] = 0.0
        was_nonbasic[variable] = 1
    for column in range(columns - 1, -1, -1):  # the future cost and the states last, as cuts make them dense
        if was_nonbasic[column]:
            continue
        best, largest = -1, _SMALLEST_PIVOT
        for row in range(tableau.size[ROWS]):
            if abs(tableau.rate[column, row]) > largest and was_nonbasic[tableau.basic[row]]:
                best, largest = row, abs(tableau.rate[column, row])
        if best >= 0:
            pivot(tableau, best, column)


@routine
def save_basis(tableau: Tableau, bases: Bases) -> None:
    node, variables = tableau.size[NODE], tableau.size[COLUMNS] + tableau.size[FIXED_ROWS]
    for column in range(tableau.size[COLUMNS]):
        variable = tableau.nonbasic[column]
        bases.nonbasic[node, column] = variable if variable < variables else variables + tableau.cut[variable]
    for variable in range(variables):
        bases.value[node, variable] = tableau.value[variable]
