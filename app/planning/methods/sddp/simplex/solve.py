"""Solves one outcome of one stage from one state, starting from whatever the tableau last solved."""

import numpy as np

from app.model.arrays import Floats
from app.planning.compiling import inlined, routine
from app.planning.methods.sddp.simplex.arrays import (
    CLOSED,
    COLUMNS,
    FIXED_ROWS,
    LAGS,
    NODE,
    ROWS,
    SOLVES,
    STAGE,
    STATES,
    VARIES,
    Bases,
    Cuts,
    Stages,
    Tableau,
)
from app.planning.methods.sddp.simplex.basis import open_node, save_basis
from app.planning.methods.sddp.simplex.cut_rows import add_cut_row, most_violated, move_cuts
from app.planning.methods.sddp.simplex.dual import repair, worst_row
from app.planning.methods.sddp.simplex.tableau import compute_levels, seat
from app.planning.methods.sddp.simplex.verify import verified_cost


@routine
def solve_outcome(
    tableau: Tableau,
    stages: Stages,
    cuts: Cuts,
    bases: Bases,
    stage: int,
    node: int,
    outcome: int,
    state: Floats,
) -> float:
    """One compiled copy of `solve_in_line`, for all callers but the backward pass, where the time goes."""
    return solve_in_line(tableau, stages, cuts, bases, stage, node, outcome, state)


@inlined
def solve_in_line(
    tableau: Tableau,
    stages: Stages,
    cuts: Cuts,
    bases: Bases,
    stage: int,
    node: int,
    outcome: int,
    state: Floats,
) -> float:
    """The least cost of the stage and its future, without the stage's fixed cost.

    NaN leaves the solve to HiGHS: the stage is too large, seems infeasible, or failed its verification twice.
    """
    if stages.columns[stage] == 0:
        return np.nan
    if tableau.size[NODE] != node:
        close_node(tableau, bases)
    tableau.size[SOLVES] += 1
    for _ in range(2):
        was_open = tableau.size[NODE] == node
        if not was_open:
            open_node(tableau, stages, cuts, bases, stage, node)
        _pose(tableau, stages, cuts, outcome, state)
        if _optimise(tableau, stages, cuts):
            cost = verified_cost(tableau, stages, cuts)
            if not np.isnan(cost):
                return cost
            save_basis(tableau, bases)  # most likely optimal, and only in need of a fresh tableau
        elif not was_open:
            bases.nonbasic[node, 0] = -1
        tableau.size[NODE] = CLOSED
    return np.nan


@inlined
def close_node(tableau: Tableau, bases: Bases) -> None:
    if tableau.size[NODE] != CLOSED:
        save_basis(tableau, bases)
        tableau.size[NODE] = CLOSED


@inlined
def state_slopes(tableau: Tableau, stages: Stages, slopes: Floats) -> None:
    """How the cost just found changes with the incoming state: `link.T @ duals`."""
    stage, link = tableau.size[STAGE], stages.link
    for state in range(stages.states[stage]):
        slopes[state] = 0.0
    for entry in range(link.first[stage], link.first[stage + 1]):
        slopes[link.column[entry]] += (
            link.value[entry] * tableau.dual[tableau.size[COLUMNS] + link.row[entry]]
        )


@inlined
def lag_slopes(tableau: Tableau, cuts: Cuts, slopes: Floats) -> None:
    """How it changes with the outgoing lags, through the cuts that bind."""
    node, columns, first = tableau.size[NODE], tableau.size[COLUMNS], 2 + tableau.size[STATES]
    for lag in range(tableau.size[LAGS]):
        slopes[lag] = 0.0
    for slack in range(columns + tableau.size[FIXED_ROWS], columns + tableau.size[ROWS]):
        if tableau.dual[slack] != 0:
            for lag in range(tableau.size[LAGS]):
                slopes[lag] -= tableau.dual[slack] * cuts.known[node, tableau.cut[slack], first + lag]


@inlined
def _pose(tableau: Tableau, stages: Stages, cuts: Cuts, outcome: int, state: Floats) -> None:
    stage, columns, rows, link = (
        tableau.size[STAGE],
        tableau.size[COLUMNS],
        tableau.size[FIXED_ROWS],
        stages.link,
    )
    first = stages.first_shift[stage] + outcome * rows
    for row in range(rows):
        tableau.shift[columns + row] = stages.shift[first + row] - tableau.fed[row]
    for entry in range(link.first[stage], link.first[stage + 1]):
        tableau.shift[columns + link.row[entry]] += link.value[entry] * state[link.column[entry]]
    if tableau.size[LAGS]:
        move_cuts(tableau, cuts)
    if tableau.size[VARIES]:
        for variable in range(1, columns + rows):
            index = stages.first_variable[stage] + variable
            tableau.function[variable] = stages.function[index] + stages.varies[index] * outcome
        seat(tableau, stages.functions)
    compute_levels(tableau)


@inlined
def _optimise(tableau: Tableau, stages: Stages, cuts: Cuts) -> bool:
    for _ in range(
        200 + 20 * (tableau.size[COLUMNS] + tableau.size[FIXED_ROWS])
    ):  # beyond this it is cycling
        row = worst_row(tableau)
        if row >= 0:
            if not repair(tableau, stages.functions, row):
                return False
            continue
        cut = most_violated(tableau, cuts)
        if cut < 0:
            return True
        add_cut_row(tableau, stages.functions, cuts, cut)
    return False
