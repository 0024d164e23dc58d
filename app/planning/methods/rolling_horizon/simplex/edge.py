"""The search along one edge of the dual function."""

from app.planning.compiling import inlined, routine
from app.planning.methods.rolling_horizon.simplex.arrays import Curves, Layout, Scratch, Start
from app.planning.methods.rolling_horizon.simplex.curves import PRIMAL_TOLERANCE
from app.planning.methods.rolling_horizon.simplex.factors import DUST

_SMALLEST_RATE = 1e-9
_STABLE_SHARE = 0.02  # of the largest pivot on offer


@routine
def find_rates(layout: Layout, start: Start, work: Scratch, stage: int) -> int:
    """Lists in `moved` the variables outside the basis whose price moves along the edge, and counts them."""
    first, count = layout.first_variable[stage], 0
    for row in range(layout.first_row[stage], len(layout.own)):
        if abs(work.edge[row]) > DUST:
            for k in range(layout.row_start[row], layout.row_start[row + 1]):
                variable = layout.row_variable[k]
                if variable >= first and not start.basic[variable]:
                    work.rate[variable] += work.edge[row] * layout.row_entry[k]
                    if not work.seen[variable]:
                        work.seen[variable], work.moved[count] = True, variable
                        count += 1
    return count


@routine
def climb(curves: Curves, work: Scratch, moved: int, ascent: float) -> int:
    """Lists the kinks in the order met, and returns the place of the one to stop at; -1 if there is no top.

    The dual function rises at first by `ascent`. Each piece that a price crosses takes |rate| x width off it.
    """
    size = 0
    for place in range(moved):
        variable = work.moved[place]
        rate = work.rate[variable]
        piece = curves.low[variable] - (rate < 0)
        if abs(rate) > _SMALLEST_RATE and curves.first[variable] <= piece < curves.last[variable]:
            work.heap_step[size] = (curves.slope[piece] - curves.price[variable]) / rate
            work.heap_variable[size], work.heap_piece[size] = variable, piece
            size += 1
    for place in range(size // 2 - 1, -1, -1):
        _sink(work, size, place, work.heap_step[place], work.heap_variable[place], work.heap_piece[place])
    met, largest = 0, 0.0
    while ascent > PRIMAL_TOLERANCE / 2:
        if not size:
            return -1
        variable, piece = work.heap_variable[0], work.heap_piece[0]
        rate = work.rate[variable]
        work.kink_step[met], work.kink_variable[met], work.kink_piece[met] = (
            work.heap_step[0],
            variable,
            piece,
        )
        met, largest = met + 1, max(largest, abs(rate))
        ascent -= abs(rate) * (curves.point[piece + 1] - curves.point[piece])
        piece += 1 if rate > 0 else -1
        if curves.first[variable] <= piece < curves.last[variable]:
            _sink(work, size, 0, (curves.slope[piece] - curves.price[variable]) / rate, variable, piece)
        else:
            size -= 1
            _sink(work, size, 0, work.heap_step[size], work.heap_variable[size], work.heap_piece[size])
    while abs(work.rate[work.kink_variable[met - 1]]) < _STABLE_SHARE * largest:
        met -= 1
    return met - 1


@inlined
def _sink(work: Scratch, size: int, place: int, step: float, variable: int, piece: int) -> None:
    """Puts an entry into a binary heap, at this place or below."""
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and work.heap_step[child + 1] < work.heap_step[child]:
            child += 1
        if work.heap_step[child] >= step:
            break
        work.heap_step[place], work.heap_variable[place] = work.heap_step[child], work.heap_variable[child]
        work.heap_piece[place] = work.heap_piece[child]
        place = child
    work.heap_step[place], work.heap_variable[place], work.heap_piece[place] = step, variable, piece
