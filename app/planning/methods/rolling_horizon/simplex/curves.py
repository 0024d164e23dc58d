"""From the program's columns to the curves of the merged variables, and back."""

import numpy as np

from app.model.arrays import Floats
from app.planning.compiling import inlined, routine
from app.planning.methods.rolling_horizon.simplex.arrays import BOX, Curves, Data, Layout, Start

PRIMAL_TOLERANCE = 1e-9
_DUAL_TOLERANCE, _ROUNDING = 1e-10, 1e-13
_ACCEPTED = 1e-8  # the miss of a bound, a row or a reduced cost that an answer may have


@inlined
def _ends(layout: Layout, data: Data, place: int) -> tuple[float, float]:
    """The least and the most that a member adds to its variable."""
    member, weight = layout.member[place], layout.weight[place]
    lower = -BOX if data.lower[member] == -np.inf else data.lower[member]
    upper = BOX if data.upper[member] == np.inf else data.upper[member]
    return (weight * lower, weight * upper) if weight > 0 else (weight * upper, weight * lower)


@routine
def draw_curves(layout: Layout, data: Data, curves: Curves, start: Start, stage: int) -> None:
    """Point k has the k cheapest members at their most, and the others at their least."""
    for variable in range(layout.first_variable[stage]):
        start.value[variable] = data.lower[layout.member[layout.first_member[variable]]]
    for variable in range(layout.first_variable[stage], len(start.value)):
        first = last = curves.first[variable]
        total = 0.0
        for place in range(layout.first_member[variable], layout.first_member[variable + 1]):
            least, most = _ends(layout, data, place)
            if most <= least:
                total += least
                continue
            slope, k = data.cost[layout.member[place]] / layout.weight[place], last
            # Among equals, one with no floor goes first, so that the two never rest on opposite boxes.
            while k > first and (
                curves.slope[k - 1] > slope or (curves.slope[k - 1] == slope and -least > abs(most))
            ):
                curves.slope[k], curves.source[k] = curves.slope[k - 1], curves.source[k - 1]
                k -= 1
            curves.slope[k], curves.source[k] = slope, place
            last += 1
        # Two sums, from either end, so that no box is added only to be taken off again.
        curves.last[variable], curves.point[last] = last, total
        for k in range(last - 1, first - 1, -1):
            curves.point[k] = curves.point[k + 1] + _ends(layout, data, curves.source[k])[0]
        total = 0.0
        for k in range(first, last):
            total += _ends(layout, data, curves.source[k])[1]
            curves.point[k + 1] += total


@inlined
def _price(layout: Layout, duals: Floats, variable: int) -> tuple[float, float]:
    """With the size of its terms."""
    price = size = 0.0
    for k in range(layout.start[variable], layout.start[variable + 1]):
        term = layout.entry[k] * duals[layout.row[k]]
        price, size = price + term, size + abs(term)
    return price, size


@routine
def place_at_prices(layout: Layout, curves: Curves, start: Start, stage: int) -> None:
    """Puts each variable where its price meets its curve; if that is a range, near where it was."""
    for variable in range(layout.first_variable[stage], len(start.value)):
        price, size = _price(layout, start.duals, variable)
        noise, last = _DUAL_TOLERANCE + _ROUNDING * size, curves.last[variable]
        low = curves.first[variable]
        while low < last and curves.slope[low] < price - noise:
            low += 1
        high, was = low, start.value[variable]
        while high < last and curves.slope[high] <= price + noise:
            high += 1
        if not start.basic[variable]:
            while low < high and curves.point[low + 1] - was < was - curves.point[low]:
                low += 1
            high, start.value[variable] = low, curves.point[low]
        curves.price[variable], curves.low[variable], curves.high[variable] = price, low, high


@routine
def read_off(layout: Layout, data: Data, curves: Curves, start: Start, stage: int, x: Floats) -> None:
    """Shares each variable's value among its members, cheapest first."""
    for variable in range(layout.first_variable[stage], len(start.value)):
        for place in range(layout.first_member[variable], layout.first_member[variable + 1]):
            x[layout.member[place]] = data.lower[layout.member[place]]
        value = start.value[variable]
        for k in range(curves.first[variable], curves.last[variable]):
            place = curves.source[k]
            least, most = _ends(layout, data, place)
            above, below = value - curves.point[k], curves.point[k + 1] - value
            share = least + max(above, 0.0) if above < below else most - max(below, 0.0)
            if least < -BOX / 1e3 and most > BOX / 1e3 and above > 0 and below > 0:
                share = _remainder(layout, data, curves, variable, k, value)
            x[layout.member[place]] = share / layout.weight[place]


@routine
def _remainder(layout: Layout, data: Data, curves: Curves, variable: int, piece: int, value: float) -> float:
    """The share of a member with no bounds, whose points are too far out to measure from."""
    for place in range(layout.first_member[variable], layout.first_member[variable + 1]):
        least, most = _ends(layout, data, place)
        if most <= least:
            value -= least
    for k in range(curves.first[variable], curves.last[variable]):
        if k != piece:
            least, most = _ends(layout, data, curves.source[k])
            value -= most if k < piece else least
    return value


@routine
def is_optimal(layout: Layout, data: Data, start: Start, stage: int, x: Floats) -> bool:
    """Checks the members' bounds, reduced costs and rows afresh, with no use of the curves or the basis."""
    for variable in range(layout.first_variable[stage], len(start.value)):
        price, size = _price(layout, start.duals, variable)
        total = 0.0
        for place in range(layout.first_member[variable], layout.first_member[variable + 1]):
            member, weight = layout.member[place], layout.weight[place]
            value, lower, upper = x[member], data.lower[member], data.upper[member]
            reduced = data.cost[member] - weight * price
            noise = _ACCEPTED + 1e3 * _ROUNDING * size * abs(weight)
            if not (lower - _ACCEPTED <= value <= upper + _ACCEPTED and abs(value) < BOX / 10):
                return False
            if (reduced > noise and value > lower + _ACCEPTED) or (
                reduced < -noise and value < upper - _ACCEPTED
            ):
                return False
            total += weight * value
        start.value[variable] = total
    for row in range(layout.first_row[stage], len(layout.own)):
        total = size = 0.0
        for k in range(layout.row_start[row], layout.row_start[row + 1]):
            term = layout.row_entry[k] * start.value[layout.row_variable[k]]
            total, size = total + term, size + abs(term)
        if not abs(total) <= _ACCEPTED + 10 * _ROUNDING * size:
            return False
    return True
