"""Solves one outcome of one stage from one state, starting from whatever the tableau last solved."""

import numpy as np

from app.model.arrays import Floats
from app.planning.compiling import inlined, spliced
from app.planning.methods.sddp.simplex.arrays import Bases, Cuts, Stages
from app.planning.methods.sddp.simplex.basis import open_node, refresh, save_basis
from app.planning.methods.sddp.simplex.cut_rows import add_cut_row, most_violated, move_cuts
from app.planning.methods.sddp.simplex.dual import repair, worst_row
from app.planning.methods.sddp.simplex.factors import IS_DENSE, UPDATES
from app.planning.methods.sddp.simplex.tableau import compute_levels, follow, seat
from app.planning.methods.sddp.simplex.verify import verified_cost
from app.planning.methods.sddp.simplex.workspace import (
    CLOSED,
    COLUMNS,
    FIRST_VARIABLE,
    FIXED_ROWS,
    LAGS,
    MOST_DENSE_UPDATES,
    MOST_UPDATES,
    NODE,
    ROWS,
    SOLVES,
    SPARE_CUT_ROWS,
    STAGE,
    STATES,
    VARIES,
    Tableau,
)

# Far from the optimum, it is a waste to finish with the cuts in use before looking at the others.
_CUT_CHECK_EVERY = 8


@spliced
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
        _pose(tableau, stages, cuts, outcome, state, was_open)
        if _optimise(tableau, stages, cuts):
            cost = verified_cost(tableau, stages, cuts)
            if not np.isnan(cost):
                return cost
            save_basis(tableau, bases)  # most likely optimal, and only in need of fresh factors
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


@spliced
def _pose(tableau: Tableau, stages: Stages, cuts: Cuts, outcome: int, state: Floats, was_open: bool) -> None:
    size, link = tableau.size, stages.link
    stage, columns, rows = size[STAGE], size[COLUMNS], size[FIXED_ROWS]
    if size[VARIES]:
        for variable in range(1, columns + rows):
            index = size[FIRST_VARIABLE] + variable
            tableau.function[variable] = stages.function[index] + stages.varies[index] * outcome
        seat(tableau, stages.adjacency, stages.functions)
    shift, change = tableau.shift[columns:], tableau.work
    given = stages.shift[stages.first_shift[stage] + outcome * rows :]
    for row in range(rows):
        change[row], shift[row] = -shift[row], given[row] - tableau.fed[row]
    for entry in range(link.first[stage], link.first[stage + 1]):
        shift[link.row[entry]] += link.value[entry] * state[link.column[entry]]
    for row in range(rows):
        change[row] += shift[row]
    if size[LAGS]:
        move_cuts(tableau, cuts)
    if was_open and not size[VARIES]:
        follow(tableau)
    else:
        compute_levels(tableau, stages.adjacency)


@spliced
def _optimise(tableau: Tableau, stages: Stages, cuts: Cuts) -> bool:
    size, kept = tableau.size, tableau.factors.size
    for turn in range(1, 200 + 20 * (size[COLUMNS] + size[FIXED_ROWS])):  # beyond this it is cycling
        is_full = size[ROWS] >= size[FIXED_ROWS] + size[STATES] + SPARE_CUT_ROWS
        is_worn = kept[UPDATES] >= (MOST_DENSE_UPDATES if kept[IS_DENSE] else MOST_UPDATES)
        if (is_full or is_worn) and not refresh(tableau, stages):
            return False
        row = worst_row(tableau)
        if row < 0 or turn % _CUT_CHECK_EVERY == 0:
            cut = most_violated(tableau, cuts)
            if cut >= 0:
                add_cut_row(tableau, stages.functions, cuts, cut)
                continue
            if row < 0:
                return True
        if not repair(tableau, stages.adjacency, stages.functions, row):
            return False
    return False
