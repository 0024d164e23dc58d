"""The product form of the basis inverse. A basis of stores and lines is triangular, so it has no fill."""

from app.model.arrays import Bools, Floats
from app.planning.compiling import inlined, routine
from app.planning.methods.rolling_horizon.simplex.arrays import UPDATES, Factors, Layout

DUST = 1e-13
_SMALLEST_PIVOT = 1e-8


@routine
def forward(factors: Factors, first: int, vector: Floats) -> None:
    """vector := inverse @ vector, by the factors from `first` on."""
    for number in range(first, factors.size[0]):
        row = factors.pivot_row[number]
        if vector[row] != 0.0:
            amount = vector[row] * factors.inverse_pivot[number]
            vector[row] = amount
            for k in range(factors.start[number], factors.start[number + 1]):
                vector[factors.row[k]] -= factors.entry[k] * amount


@routine
def backward(factors: Factors, vector: Floats) -> None:
    """vector := vector @ inverse."""
    for number in range(factors.size[0] - 1, -1, -1):
        row = factors.pivot_row[number]
        amount = vector[row]
        for k in range(factors.start[number], factors.start[number + 1]):
            amount -= factors.entry[k] * vector[factors.row[k]]
        vector[row] = amount * factors.inverse_pivot[number]


@inlined
def scatter(layout: Layout, variable: int, amount: float, vector: Floats) -> None:
    for k in range(layout.start[variable], layout.start[variable + 1]):
        vector[layout.row[k]] += amount * layout.entry[k]


@routine
def append(factors: Factors, variable: int, pivot_row: int, first_row: int, column: Floats) -> None:
    """Pivots on a column that has been through `forward`, and clears it."""
    number = factors.size[0]
    end = factors.start[number]
    factors.pivot_row[number], factors.inverse_pivot[number] = pivot_row, 1 / column[pivot_row]
    column[pivot_row] = 0.0
    for row in range(first_row, len(column)):
        if abs(column[row]) > DUST:
            factors.row[end], factors.entry[end] = row, column[row]
            end += 1
        column[row] = 0.0
    factors.start[number + 1], factors.size[0], factors.head[pivot_row] = end, number + 1, variable


@inlined
def _append_as_it_is(layout: Layout, factors: Factors, pivot_row: int) -> None:
    number, variable = factors.size[0], factors.head[pivot_row]
    end = factors.start[number]
    for k in range(layout.start[variable], layout.start[variable + 1]):
        if layout.row[k] == pivot_row:
            factors.pivot_row[number], factors.inverse_pivot[number] = pivot_row, 1 / layout.entry[k]
        else:
            factors.row[end], factors.entry[end] = layout.row[k], layout.entry[k]
            end += 1
    factors.start[number + 1], factors.size[0] = end, number + 1


@routine
def factorise(layout: Layout, factors: Factors, basic: Bools, stage: int, column: Floats) -> bool:
    """Drops dependent variables from the basis, and fills it up with slacks. False if it runs out of room."""
    first_row, rows = layout.first_row[stage], len(layout.own)
    factors.size[0] = 0
    late = _peel_columns(layout, factors, basic, stage)
    _peel_rows(layout, factors, stage)
    core = factors.size[0]
    for variable in range(layout.first_variable[stage], len(basic)):
        if factors.column_count[variable] < 0:
            continue
        if factors.start[factors.size[0]] + len(layout.row) + (UPDATES + 2) * rows > len(factors.row):
            return False
        scatter(layout, variable, 1.0, column)
        forward(factors, core, column)
        best, largest = -1, _SMALLEST_PIVOT
        for row in range(first_row, rows):
            if abs(column[row]) > largest and factors.head[row] < 0:
                best, largest = row, abs(column[row])
        if best >= 0:
            append(factors, variable, best, first_row, column)
        else:
            basic[variable] = False
            for row in range(first_row, rows):
                column[row] = 0.0
    for place in range(late - 1, -1, -1):
        _append_as_it_is(layout, factors, factors.late[place])
    for row in range(first_row, rows):
        if factors.head[row] < 0:
            factors.head[row], basic[layout.own[row]] = layout.own[row], True
    return True


@routine
def _peel_columns(layout: Layout, factors: Factors, basic: Bools, stage: int) -> int:
    """Gives each variable with one free row that row, again and again. They are pivoted last, in reverse.

    Afterwards `column_count` is negative for all but the basic variables that still have no row.
    """
    first, free, top, late = layout.first_variable[stage], factors.column_count, 0, 0
    for row in range(layout.first_row[stage], len(layout.own)):
        factors.head[row] = -1
    for variable in range(first, len(basic)):
        free[variable] = layout.start[variable + 1] - layout.start[variable] if basic[variable] else -1
        if free[variable] == 1:
            factors.stack[top] = variable
            top += 1
    while top:
        top -= 1
        variable = factors.stack[top]
        for k in range(layout.start[variable], layout.start[variable + 1]):
            row = layout.row[k]
            if factors.head[row] >= 0 or abs(layout.entry[k]) < _SMALLEST_PIVOT:
                continue
            factors.head[row], free[variable] = variable, -1
            if variable != layout.own[row]:
                factors.late[late] = row
                late += 1
            for j in range(layout.row_start[row], layout.row_start[row + 1]):
                other = layout.row_variable[j]
                if other >= first and free[other] > 0:
                    free[other] -= 1
                    if free[other] == 1:
                        factors.stack[top] = other
                        top += 1
    return late


@routine
def _peel_rows(layout: Layout, factors: Factors, stage: int) -> None:
    """Pivots each free row that has one variable left, again and again."""
    first, waiting, top = layout.first_variable[stage], factors.row_count, 0
    for row in range(layout.first_row[stage], len(layout.own)):
        waiting[row] = 0
        if factors.head[row] < 0:
            for k in range(layout.row_start[row], layout.row_start[row + 1]):
                variable = layout.row_variable[k]
                waiting[row] += variable >= first and factors.column_count[variable] >= 0
            if waiting[row] == 1:
                factors.stack[top] = row
                top += 1
    while top:
        top -= 1
        row = factors.stack[top]
        for k in range(layout.row_start[row], layout.row_start[row + 1]):
            variable = layout.row_variable[k]
            if variable < first or factors.column_count[variable] < 0:
                continue
            if abs(layout.row_entry[k]) < _SMALLEST_PIVOT:
                continue
            factors.head[row], factors.column_count[variable] = variable, -1
            _append_as_it_is(layout, factors, row)
            for j in range(layout.start[variable], layout.start[variable + 1]):
                other = layout.row[j]
                waiting[other] -= 1
                if waiting[other] == 1:
                    factors.stack[top] = other
                    top += 1
