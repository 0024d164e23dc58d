"""The cuts of a family of like blocks, and the weights that blend them."""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from app.planning.compiling import inlined, kernel, routine, summing
from app.planning.numerics.program import Floats, Ints


class Blocks(NamedTuple):
    rows: Ints
    """By block: the rows that its vectors speak of."""
    metric: Floats
    """By block: the weights of those rows."""
    cuts: Ints
    """By block: how many it has."""
    cost: Floats
    vector: Floats
    """By block and cut. Entries beyond the rows are the caller's own, and are blended like the rest."""
    weight: Floats
    gram: Floats
    reduced: Floats
    """By block and cut: its cost less the value of its vector, at the latest prices."""
    scratch: Floats

    @classmethod
    def empty(cls, rows: Ints, row_weight: Floats, cuts: int, extra: int = 0) -> "Blocks":
        blocks, width = rows.shape
        return cls(
            np.ascontiguousarray(rows),
            np.ascontiguousarray(row_weight[rows]),
            np.zeros(blocks, dtype=np.int64),
            np.zeros((blocks, cuts)),
            np.zeros((blocks, cuts, width + extra)),
            np.zeros((blocks, cuts)),
            np.zeros((blocks, cuts, cuts)),
            np.zeros((blocks, cuts)),
            np.zeros((2, max(width, cuts))),
        )

    def copy(self) -> "Blocks":
        return deepcopy(self)


@summing
def dot(one: Floats, other: Floats, size: int) -> float:
    total = 0.0
    for each in range(size):
        total += one[each] * other[each]
    return total


@inlined
def price_cuts(blocks: Blocks, block: int, prices: Floats) -> float:
    """Fills in the block's reduced costs, and returns the least."""
    rows, local, least = blocks.rows[block], blocks.scratch[0], np.inf
    for each in range(len(rows)):
        local[each] = prices[rows[each]]
    for cut in range(blocks.cuts[block]):
        blocks.reduced[block, cut] = blocks.cost[block, cut] - dot(
            blocks.vector[block, cut], local, len(rows)
        )
        least = min(least, blocks.reduced[block, cut])
    return least


@kernel
def model_value(blocks: Blocks, prices: Floats) -> float:
    """The blocks' part of the dual function, as far as their cuts know it."""
    value = 0.0
    for block in range(len(blocks.cuts)):
        value += price_cuts(blocks, block, prices)
    return value


@kernel
def offer(blocks: Blocks, prices: Floats, cost: Floats, vector: Floats) -> None:
    """Gives each block a solution, which it keeps if that beats its cuts at these prices."""
    for block in range(len(blocks.cuts)):
        least, width = price_cuts(blocks, block, prices), blocks.rows.shape[1]
        earned = dot(vector[block], blocks.scratch[0], width)
        if cost[block] - earned >= least - 1e-11 * (abs(earned) + abs(cost[block])):
            continue
        cut = _free_place(blocks, block)
        blocks.cost[block, cut], blocks.weight[block, cut] = cost[block], blocks.cuts[block] == 1
        for each in range(vector.shape[1]):
            blocks.vector[block, cut, each] = vector[block, each]
        _update_gram(blocks, block, cut, blocks.cuts[block])


@routine
def _free_place(blocks: Blocks, block: int) -> int:
    """A new place; else that of the dearest unused cut; else one freed by merging the two lightest."""
    count, weight = blocks.cuts[block], blocks.weight[block]
    if count < len(weight):
        blocks.cuts[block] += 1
        return int(count)
    lightest, second = 0, -1
    for cut in range(1, count):
        dearer = blocks.reduced[block, cut] > blocks.reduced[block, lightest]
        if weight[cut] < weight[lightest] or (weight[cut] == weight[lightest] and dearer):
            lightest, second = cut, lightest
        elif second < 0 or weight[cut] < weight[second]:
            second = cut
    if weight[lightest] > 0:
        share = weight[lightest] / (weight[lightest] + weight[second])
        kept, merged = blocks.vector[block, second], blocks.vector[block, lightest]
        for each in range(len(kept)):
            kept[each] += share * (merged[each] - kept[each])
        blocks.cost[block, second] += share * (blocks.cost[block, lightest] - blocks.cost[block, second])
        weight[second] += weight[lightest]
        _update_gram(blocks, block, second, count)
    return lightest


@routine
def _update_gram(blocks: Blocks, block: int, cut: int, others: int) -> None:
    width, weighted = blocks.rows.shape[1], blocks.scratch[1]
    for each in range(width):
        weighted[each] = blocks.metric[block, each] * blocks.vector[block, cut, each]
    for other in range(others):
        product = dot(blocks.vector[block, other], weighted, width)
        blocks.gram[block, cut, other] = blocks.gram[block, other, cut] = product


@kernel
def set_metric(blocks: Blocks, row_weight: Floats) -> None:
    for block in range(len(blocks.cuts)):
        for each, row in enumerate(blocks.rows[block]):
            blocks.metric[block, each] = row_weight[row]
        for cut in range(blocks.cuts[block]):
            _update_gram(blocks, block, cut, cut + 1)


def keep_cuts(blocks: Blocks, block: int, kept: Ints) -> None:
    """Drops a block's other cuts, as when it has been restricted."""
    count = blocks.cuts[block] = len(kept)
    for array in (blocks.cost, blocks.vector, blocks.weight):
        array[block, :count] = array[block, kept]
    blocks.gram[block, :count, :count] = blocks.gram[block][np.ix_(kept, kept)]
    blocks.weight[block, count:] = 0
    if count:
        total = blocks.weight[block].sum()
        blocks.weight[block, :count] = blocks.weight[block, :count] / total if total > 0 else 1 / count


@kernel
def blend(blocks: Blocks, out: Floats) -> None:
    """Writes the last entries of each block's blended vector."""
    first = blocks.vector.shape[2] - out.shape[1]
    for block in range(len(blocks.cuts)):
        for each in range(out.shape[1]):
            out[block, each] = 0.0
        for cut in range(blocks.cuts[block]):
            if blocks.weight[block, cut] > 0:
                vector = blocks.vector[block, cut, first:]
                for each in range(out.shape[1]):
                    out[block, each] += blocks.weight[block, cut] * vector[each]
