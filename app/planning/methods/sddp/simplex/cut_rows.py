"""Keeps only the cuts that matter as rows of a tableau."""

from app.planning.compiling import inlined
from app.planning.methods.sddp.simplex.arrays import (
    COLUMNS,
    FIXED_ROWS,
    LAGS,
    NODE,
    OWN_CUT,
    PRIMAL_TOLERANCE,
    ROWS,
    SLACK,
    SPARE_CUT_ROWS,
    STATES,
    Cuts,
    Functions,
    Tableau,
)
from app.planning.methods.sddp.simplex.tableau import put_on_piece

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
        tableau.shift[slack] = -cut_constant(tableau, cuts, tableau.cut[slack])
    selected, count = cuts.selected[node], cuts.selected_count[node]
    for each in range(count):
        height[each] = selected[0, each]
    for lag in range(tableau.size[LAGS]):
        slopes, value = selected[2 + tableau.size[STATES] + lag], tableau.lag[lag]
        for each in range(count):
            height[each] += slopes[each] * value


@inlined
def most_violated(tableau: Tableau, cuts: Cuts) -> int:
    """Among the selected cuts and the one this pass has just made; -1 if all hold."""
    node, width, own = tableau.size[NODE], tableau.size[STATES] + 1, tableau.size[OWN_CUT]
    x, violation = tableau.value, tableau.violation
    for variable in range(width):
        place = tableau.place[variable]
        x[variable] = tableau.level[place] if place >= 0 else tableau.held[~place]
    worst, furthest = -1, 2 * PRIMAL_TOLERANCE + _ROUNDING * abs(x[0])
    if own >= 0:
        own_violation = cut_constant(tableau, cuts, own)
        for variable in range(width):
            own_violation += cuts.known[node, own, variable + 1] * x[variable]
        if own_violation > furthest:
            return int(own)

    selected, count, future = cuts.selected[node], cuts.selected_count[node], x[0]
    height = tableau.height if tableau.size[LAGS] else selected[0]
    for each in range(count):
        violation[each] = height[each] + selected[1, each] * future
    for variable in range(1, width):
        slopes, value = selected[variable + 1], x[variable]
        for each in range(count):
            violation[each] += slopes[each] * value
    violated = 0
    for each in range(count):  # counting vectorises, while searching does not
        violated += violation[each] > furthest
    if violated == 0:
        return -1
    for each in range(count):
        if violation[each] > furthest:
            worst, furthest = each, violation[each]
    return int(cuts.selected_cut[node, worst])


@inlined
def add_cut_row(tableau: Tableau, functions: Functions, cuts: Cuts, cut: int) -> None:
    """Makes a cut's slack basic, in a new row or in that of the slackest cut."""
    columns, coefficients = tableau.size[COLUMNS], cuts.known[tableau.size[NODE], cut]
    row = _free_row(tableau)
    slack = tableau.basic[row]
    tableau.cut[slack], tableau.function[slack] = cut, SLACK
    tableau.level[row] = tableau.shift[slack] = -cut_constant(tableau, cuts, cut)
    for column in range(columns):
        tableau.rate[column, row] = 0.0
    for variable in range(tableau.size[STATES] + 1):
        place, weight = tableau.place[variable], -coefficients[variable + 1]
        if place < 0:
            tableau.rate[~place, row] += weight
            tableau.level[row] += weight * tableau.held[~place]
        else:
            for column in range(columns):
                tableau.rate[column, row] += weight * tableau.rate[column, place]
            tableau.level[row] += weight * tableau.level[place]
    put_on_piece(tableau, functions, row, functions.last[SLACK])


@inlined
def _free_row(tableau: Tableau) -> int:
    rows: int = tableau.size[ROWS]
    if rows < tableau.size[FIXED_ROWS] + tableau.size[STATES] + SPARE_CUT_ROWS:
        slack = tableau.size[COLUMNS] + rows
        tableau.basic[rows], tableau.place[slack] = slack, rows
        tableau.size[ROWS] += 1
        return rows
    slackest, first_slack = -1, tableau.size[COLUMNS] + tableau.size[FIXED_ROWS]
    for row in range(rows):
        if tableau.basic[row] >= first_slack and (
            slackest < 0 or tableau.level[row] > tableau.level[slackest]
        ):
            slackest = row
    return slackest
