"""Sets a tableau up from the basis last optimal at its node, and clears it of rounding now and then."""

import numpy as np

from app.planning.compiling import inlined, routine
from app.planning.methods.sddp.simplex.arrays import FREE_FUTURE, NO_FUTURE, Bases, Cuts, Stages
from app.planning.methods.sddp.simplex.cut_rows import drop_slack_cuts, use_cut
from app.planning.methods.sddp.simplex.elimination import factorise
from app.planning.methods.sddp.simplex.tableau import compute_levels, put_on_piece, seat
from app.planning.methods.sddp.simplex.workspace import (
    COLUMNS,
    FIRST_VARIABLE,
    FIXED_ROWS,
    LAGS,
    NODE,
    NONBASIC,
    OWN_CUT,
    ROWS,
    STAGE,
    STATES,
    VARIES,
    Tableau,
)


@routine
def open_node(tableau: Tableau, stages: Stages, cuts: Cuts, bases: Bases, stage: int, node: int) -> None:
    columns, rows = stages.columns[stage], stages.rows[stage]
    size = tableau.size
    size[STAGE], size[NODE] = stage, node
    size[STATES], size[LAGS] = stages.states[stage + 1], stages.lags[stage + 1]
    size[COLUMNS], size[FIXED_ROWS], size[ROWS], size[VARIES] = columns, rows, rows, 0
    size[FIRST_VARIABLE] = stages.first_variable[stage]
    for variable in range(columns + rows):
        tableau.place[variable] = 0  # basic, until it is found among the nonbasic
        tableau.function[variable] = stages.function[stages.first_variable[stage] + variable]
        size[VARIES] |= stages.varies[stages.first_variable[stage] + variable]
        tableau.value[variable], tableau.shift[variable] = bases.value[node, variable], 0.0
    tableau.function[0] = FREE_FUTURE if future_is_bounded(cuts, node, size[OWN_CUT]) else NO_FUTURE

    for column in range(columns):
        variable = bases.nonbasic[node, column] if bases.nonbasic[node, 0] >= 0 else column
        if variable >= columns + rows:
            variable = use_cut(tableau, cuts, variable - columns - rows)
        tableau.place[variable] = NONBASIC
    for row in range(len(tableau.work)):
        tableau.work[row], tableau.weight[row] = 0.0, 1.0
    factorise(tableau, stages.adjacency)
    seat(tableau, stages.adjacency, stages.functions)


@routine
def refresh(tableau: Tableau, stages: Stages) -> bool:
    """Factorises the basis again, without the cuts that do not bind. False if it has become singular."""
    for row in range(tableau.size[ROWS]):
        tableau.residual[tableau.basic[row]] = tableau.weight[row]
    drop_slack_cuts(tableau)
    if not factorise(tableau, stages.adjacency):
        return False
    for row in range(tableau.size[ROWS]):
        put_on_piece(tableau, stages.functions, row, tableau.piece[tableau.basic[row]])
        tableau.weight[row] = tableau.residual[tableau.basic[row]]
    compute_levels(tableau, stages.adjacency)
    return True


@inlined
def future_is_bounded(cuts: Cuts, node: int, own_cut: int) -> bool:
    if cuts.bounded[node]:
        return True
    return bool(own_cut >= 0 and cuts.known[node, own_cut, 0] > -np.inf and cuts.known[node, own_cut, 1] != 0)


@routine
def save_basis(tableau: Tableau, bases: Bases) -> None:
    node, variables = tableau.size[NODE], tableau.size[COLUMNS] + tableau.size[FIXED_ROWS]
    count = 0
    for variable in range(tableau.size[COLUMNS] + tableau.size[ROWS]):
        if tableau.place[variable] == NONBASIC:
            bases.nonbasic[node, count] = (
                variable if variable < variables else variables + tableau.cut[variable]
            )
            count += 1
    for variable in range(variables):
        bases.value[node, variable] = tableau.value[variable]
