"""Keeps only the cuts that matter as rows of a tableau."""

import numpy as np

from app.planning.compiling import inlined
from app.planning.methods.sddp.simplex.arrays import PRIMAL_TOLERANCE, SLACK, Cuts, Functions
from app.planning.methods.sddp.simplex.inverse import note_row
from app.planning.methods.sddp.simplex.tableau import put_on_piece
from app.planning.methods.sddp.simplex.vectors import add_multiple
from app.planning.methods.sddp.simplex.workspace import (
    COLUMNS,
    FIXED_ROWS,
    LAGS,
    NODE,
    NONBASIC,
    OWN_CUT,
    ROWS,
    STATES,
    Tableau,
)

_ROUNDING = 1e-13


@inlined
def cut_constant(tableau: Tableau, cuts: Cuts, cut: int) -> float:
    node, first = tableau.size[NODE], 2 + tableau.size[STATES]
    constant: float = cuts.known[node, cut, 0]
    for lag in range(tableau.size[LAGS]):
        constant += cuts.known[node, cut, first + lag] * tableau.lag[lag]
    return constant


@inlined
def move_cuts(tableau: Tableau, cuts: Cuts) -> None:
    """Brings the constants of the cuts in use, and of all selected ones, to the lags in hand."""
    node, columns, height = tableau.size[NODE], tableau.size[COLUMNS], tableau.height
    for slack in range(columns + tableau.size[FIXED_ROWS], columns + tableau.size[ROWS]):
        shift = -cut_constant(tableau, cuts, tableau.cut[slack])
        tableau.work[slack - columns], tableau.shift[slack] = shift - tableau.shift[slack], shift
    selected, count = cuts.selected[node], cuts.selected_count[node]
    for each in range(count):
        height[each] = selected[0, each]
    for lag in range(tableau.size[LAGS]):
        add_multiple(height, tableau.lag[lag], selected[2 + tableau.size[STATES] + lag], count)


@inlined
def most_violated(tableau: Tableau, cuts: Cuts) -> int:
    """Among the selected cuts and the one this pass has just made; -1 if all hold.

    A cut that has a row already is in the care of that row.
    """
    node, width, own = tableau.size[NODE], tableau.size[STATES] + 1, tableau.size[OWN_CUT]
    x, violation = tableau.value, tableau.violation
    for variable in range(width):
        if tableau.place[variable] != NONBASIC:
            x[variable] = tableau.level[tableau.place[variable]]
    worst, furthest = -1, 2 * PRIMAL_TOLERANCE + _ROUNDING * abs(x[0])
    if own >= 0:
        own_violation = cut_constant(tableau, cuts, own)
        for variable in range(width):
            own_violation += cuts.known[node, own, variable + 1] * x[variable]
        if own_violation > furthest and not _has_row(tableau, own):
            return int(own)

    count = _find_violations(tableau, cuts)
    violated = 0
    for each in range(count):  # counting vectorises, while searching does not
        violated += violation[each] > furthest
    if violated == 0:
        return -1
    for each in range(count):
        if violation[each] > furthest:
            worst, furthest = each, violation[each]
    return -1 if _has_row(tableau, cuts.selected_cut[node, worst]) else int(cuts.selected_cut[node, worst])


@inlined
def _find_violations(tableau: Tableau, cuts: Cuts) -> int:
    """Of the selected cuts, which it counts."""
    node, x, violation = tableau.size[NODE], tableau.value, tableau.violation
    selected, count = cuts.selected[node], cuts.selected_count[node]
    height = tableau.height if tableau.size[LAGS] else selected[0]
    for each in range(count):
        violation[each] = height[each]
    for variable in range(tableau.size[STATES] + 1):
        add_multiple(violation, x[variable], selected[variable + 1], count)
    return int(count)


@inlined
def _has_row(tableau: Tableau, cut: int) -> bool:
    found, columns = False, tableau.size[COLUMNS]
    for slack in range(columns + tableau.size[FIXED_ROWS], columns + tableau.size[ROWS]):
        found |= tableau.cut[slack] == cut
    return found


@inlined
def use_cut(tableau: Tableau, cuts: Cuts, cut: int) -> int:
    """Gives a cut the next row, and returns its slack."""
    row = tableau.size[ROWS]
    slack: int = tableau.size[COLUMNS] + row
    tableau.cut[slack], tableau.function[slack], tableau.value[slack] = cut, SLACK, 0.0
    tableau.shift[slack] = -cut_constant(tableau, cuts, cut)
    for variable in range(tableau.size[STATES] + 1):
        slope = cuts.known[tableau.size[NODE], cut, variable + 1]
        tableau.cut_slopes[row - tableau.size[FIXED_ROWS], variable] = slope
    tableau.size[ROWS] += 1
    return slack


@inlined
def add_cut_row(tableau: Tableau, functions: Functions, cuts: Cuts, cut: int) -> None:
    """For the cut that `most_violated` has just found. Its slack is basic."""
    row, width = tableau.size[ROWS], tableau.size[STATES] + 1
    slack, slopes = use_cut(tableau, cuts, cut), tableau.cut_slopes[row - tableau.size[FIXED_ROWS]]
    tableau.basic[row], tableau.place[slack], tableau.level[row] = slack, row, tableau.shift[slack]
    tableau.dual[slack], tableau.floor[slack], tableau.ceiling[slack] = 0.0, -np.inf, np.inf
    tableau.weight[row] = 1.0
    for variable in range(width):
        tableau.level[row] -= slopes[variable] * tableau.value[variable]
    note_row(tableau.factors, row, slopes[:width], tableau.place)
    put_on_piece(tableau, functions, row, functions.last[SLACK])


@inlined
def drop_slack_cuts(tableau: Tableau) -> None:
    """The others close ranks. The basis must then be factorised again."""
    first = kept = tableau.size[COLUMNS] + tableau.size[FIXED_ROWS]
    for slack in range(first, tableau.size[COLUMNS] + tableau.size[ROWS]):
        if tableau.place[slack] == NONBASIC:
            tableau.place[kept], tableau.cut[kept] = NONBASIC, tableau.cut[slack]
            tableau.piece[kept], tableau.shift[kept] = tableau.piece[slack], tableau.shift[slack]
            tableau.value[kept], tableau.dual[kept] = tableau.value[slack], tableau.dual[slack]
            tableau.floor[kept], tableau.ceiling[kept] = tableau.floor[slack], tableau.ceiling[slack]
            for variable in range(tableau.size[STATES] + 1):
                tableau.cut_slopes[kept - first, variable] = tableau.cut_slopes[slack - first, variable]
            kept += 1
    tableau.size[ROWS] = kept - tableau.size[COLUMNS]
