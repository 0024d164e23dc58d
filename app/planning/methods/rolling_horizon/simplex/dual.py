"""The pivots."""

from app.model.arrays import Floats
from app.planning.compiling import inlined, kernel, routine
from app.planning.methods.rolling_horizon.simplex.arrays import (
    DOUBTFUL,
    INFEASIBLE,
    OPTIMAL,
    UNFINISHED,
    UPDATES,
    Curves,
    Data,
    Factors,
    Layout,
    Scratch,
    Start,
)
from app.planning.methods.rolling_horizon.simplex.curves import (
    PRIMAL_TOLERANCE,
    draw_curves,
    is_optimal,
    place_at_prices,
    read_off,
)
from app.planning.methods.rolling_horizon.simplex.edge import climb, find_rates
from app.planning.methods.rolling_horizon.simplex.factors import append, backward, factorise, forward, scatter


@kernel
def optimise(
    layout: Layout,
    data: Data,
    start: Start,
    curves: Curves,
    factors: Factors,
    work: Scratch,
    stage: int,
    most_pivots: int,
    x: Floats,
) -> tuple[int, int]:
    """Solves the stages from `stage` on, earlier columns being fixed. Returns the status and the pivots.

    It ends only on a basis that was factorised and priced afresh, so rounding cannot build up.
    """
    draw_curves(layout, data, curves, start, stage)
    pivots, first_row = 0, layout.first_row[stage]
    while pivots < most_pivots:
        if not factorise(layout, factors, start.basic, stage, work.column):
            return DOUBTFUL, pivots
        place_at_prices(layout, curves, start, stage)
        _find_levels(layout, curves, factors, start, work, stage)
        updates, row = 0, _worst_row(work, first_row)
        while row >= 0 and updates < UPDATES:
            if not _pivot(layout, curves, factors, start, work, stage, row):
                if not updates:
                    return INFEASIBLE, pivots
                break
            updates, row = updates + 1, _worst_row(work, first_row)
        for row in range(first_row, len(layout.own)):
            start.value[factors.head[row]] = work.level[row]
        if not updates:
            read_off(layout, data, curves, start, stage, x)
            return OPTIMAL if is_optimal(layout, data, start, stage, x) else DOUBTFUL, pivots
        pivots += updates
    return UNFINISHED, pivots


@inlined
def _set_range(curves: Curves, work: Scratch, row: int, variable: int) -> None:
    work.floor[row] = curves.point[curves.low[variable]]
    work.ceiling[row] = curves.point[curves.high[variable]]


@routine
def _find_levels(
    layout: Layout, curves: Curves, factors: Factors, start: Start, work: Scratch, stage: int
) -> None:
    """level = -inverse @ (what the variables outside the basis put into the rows)."""
    first = layout.first_variable[stage]
    for row in range(layout.first_row[stage], len(layout.own)):
        total = 0.0
        for k in range(layout.row_start[row], layout.row_start[row + 1]):
            variable = layout.row_variable[k]
            if variable < first or not start.basic[variable]:
                total -= layout.row_entry[k] * start.value[variable]
        work.level[row] = total
        _set_range(curves, work, row, factors.head[row])
    forward(factors, 0, work.level)


@routine
def _worst_row(work: Scratch, first_row: int) -> int:
    worst, largest = -1, PRIMAL_TOLERANCE
    for row in range(first_row, len(work.level)):
        miss = max(work.floor[row] - work.level[row], work.level[row] - work.ceiling[row])
        if miss > largest:
            worst, largest = row, miss
    return worst


@routine
def _pivot(
    layout: Layout, curves: Curves, factors: Factors, start: Start, work: Scratch, stage: int, row: int
) -> bool:
    """Moves the price of the row's variable towards its value, and no other basic price. False on a ray."""
    leaving, too_high = factors.head[row], work.level[row] > work.ceiling[row]
    rest = curves.high[leaving] if too_high else curves.low[leaving]
    curves.low[leaving] = curves.high[leaving] = rest
    start.basic[leaving], start.value[leaving] = False, curves.point[rest]
    excess = work.level[row] - curves.point[rest]
    work.edge[row] = 1.0 if too_high else -1.0
    backward(factors, work.edge)
    moved = find_rates(layout, start, work, stage)
    stop = climb(curves, work, moved, abs(excess))
    step = max(work.kink_step[stop], 0.0) if stop >= 0 else 0.0
    if stop >= 0:
        work.level[row] = excess
        _cross(layout, curves, factors, start, work, stage, stop)
        _enter(layout, curves, factors, start, work, stage, row, stop)
    else:
        start.basic[leaving] = True
    for place in range(moved):
        variable = work.moved[place]
        curves.price[variable] += step * work.rate[variable]
        work.rate[variable], work.seen[variable] = 0.0, False
    for each in range(layout.first_row[stage], len(layout.own)):
        start.duals[each] += step * work.edge[each]
        work.edge[each] = 0.0
    return stop >= 0


@routine
def _cross(
    layout: Layout, curves: Curves, factors: Factors, start: Start, work: Scratch, stage: int, kinks: int
) -> None:
    """Each variable whose price crossed a piece goes to that piece's other end."""
    if not kinks:
        return
    for place in range(kinks):
        variable = work.kink_variable[place]
        point = work.kink_piece[place] + (work.rate[variable] > 0)
        scatter(layout, variable, curves.point[point] - start.value[variable], work.column)
        curves.low[variable] = curves.high[variable] = point
        start.value[variable] = curves.point[point]
    forward(factors, 0, work.column)
    for row in range(layout.first_row[stage], len(layout.own)):
        work.level[row] -= work.column[row]
        work.column[row] = 0.0


@routine
def _enter(
    layout: Layout,
    curves: Curves,
    factors: Factors,
    start: Start,
    work: Scratch,
    stage: int,
    row: int,
    kink: int,
) -> None:
    """The variable at the kink takes the row, and the excess that `level` holds there."""
    variable, piece, first_row = work.kink_variable[kink], work.kink_piece[kink], layout.first_row[stage]
    change = work.level[row]
    if variable != factors.head[row]:
        scatter(layout, variable, 1.0, work.column)
        forward(factors, 0, work.column)
        change /= work.column[row]
        for each in range(first_row, len(layout.own)):
            work.level[each] -= change * work.column[each]
        append(factors, variable, row, first_row, work.column)
    work.level[row], start.basic[variable] = start.value[variable] + change, True
    curves.low[variable], curves.high[variable] = piece, piece + 1
    _set_range(curves, work, row, variable)
