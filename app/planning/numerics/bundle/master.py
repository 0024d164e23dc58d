"""The proximal master problem, by descent over one block's weights at a time.

    minimise  sum of weight * cost  +  sum over rows of envelope(target - sum of weight * vector)

The envelope's slope is the row's proximal price, and its curvature at most the row's step.
"""

from typing import NamedTuple

import numpy as np

from app.planning.compiling import inlined, kernel
from app.planning.numerics.bundle.blocks import Blocks, price_cuts
from app.planning.numerics.bundle.rows import Rows, proximal_price
from app.planning.numerics.program import Floats


class Master(NamedTuple):
    centre: Floats
    missing: Floats
    """By row: the target less the blended vectors."""
    prices: Floats


@kernel
def subtract_blend(blocks: Blocks, missing: Floats) -> float:
    """Takes the blocks' blended vectors off the rows, and returns their blended cost."""
    cost = 0.0
    for block in range(len(blocks.cuts)):
        for cut in range(blocks.cuts[block]):
            weight = blocks.weight[block, cut]
            if weight > 0:
                cost += weight * blocks.cost[block, cut]
                for each, row in enumerate(blocks.rows[block]):
                    missing[row] -= weight * blocks.vector[block, cut, each]
    return cost


@kernel
def set_prices(rows: Rows, master: Master, step: float) -> None:
    for row in range(len(master.prices)):
        _set_price(rows, master, step, row)


@kernel
def sweep(blocks: Blocks, rows: Rows, master: Master, step: float, mixed_sweeps: int) -> float:
    """Improves every block once, then those that blend several cuts a few times more.

    Returns what the blocks had stood to gain at unchanged prices, which bounds the master's error.
    """
    gain = 0.0
    for number in range(1 + mixed_sweeps):
        for block in range(len(blocks.cuts)):
            if blocks.cuts[block] > 1 and (number == 0 or _is_mixed(blocks, block)):
                gain += _improve(blocks, block, rows, master, step) * (number == 0)
    return gain


@inlined
def _is_mixed(blocks: Blocks, block: int) -> bool:
    for cut in range(blocks.cuts[block]):
        if blocks.weight[block, cut] > 0:
            return bool(blocks.weight[block, cut] < 1 - 1e-12)
    return False


@inlined
def _set_price(rows: Rows, master: Master, step: float, row: int) -> None:
    reach = step * rows.weight[row]
    master.prices[row] = proximal_price(rows, row, master.centre[row], reach, master.missing[row])


@inlined
def _improve(blocks: Blocks, block: int, rows: Rows, master: Master, step: float) -> float:
    count, weight, before = blocks.cuts[block], blocks.weight[block], blocks.scratch[1]
    least, gain = price_cuts(blocks, block, master.prices), 0.0
    for cut in range(count):
        before[cut] = weight[cut]
        gain += weight[cut] * (blocks.reduced[block, cut] - least)
    if gain <= 1e-13 * abs(least):
        return 0.0
    _shift_weights(blocks, block, step)

    own_rows, change = blocks.rows[block], blocks.scratch[0]
    for each in range(len(own_rows)):
        change[each] = 0.0
    for cut in range(count):
        moved = weight[cut] - before[cut]
        if moved != 0:
            vector = blocks.vector[block, cut]
            for each in range(len(own_rows)):
                change[each] += moved * vector[each]
    for each, row in enumerate(own_rows):
        if abs(change[each]) > 1e-11:
            master.missing[row] -= change[each]
            _set_price(rows, master, step, row)
    return gain


@inlined
def _shift_weights(blocks: Blocks, block: int, step: float) -> None:
    """Moves weight from the dearest cut in use to the cheapest, as far as pays, again and again."""
    count, weight, reduced, gram = (
        blocks.cuts[block],
        blocks.weight[block],
        blocks.reduced[block],
        blocks.gram[block],
    )
    first_spread = np.inf
    for _ in range(4 * count):
        cheapest, dearest = 0, -1
        for cut in range(count):
            if reduced[cut] < reduced[cheapest]:
                cheapest = cut
            if weight[cut] > 0 and (dearest < 0 or reduced[cut] > reduced[dearest]):
                dearest = cut
        spread = reduced[dearest] - reduced[cheapest]
        if first_spread == np.inf:
            first_spread = spread
        if spread <= 0.01 * first_spread:
            return
        curvature = step * (gram[cheapest, cheapest] + gram[dearest, dearest] - 2 * gram[cheapest, dearest])
        moved = weight[dearest] if spread >= curvature * weight[dearest] else spread / curvature
        weight[cheapest] += moved
        weight[dearest] -= moved
        for cut in range(count):
            reduced[cut] += step * moved * (gram[cheapest, cut] - gram[dearest, cut])
