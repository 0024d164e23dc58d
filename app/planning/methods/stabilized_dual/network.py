"""One step as a network: each store and each block is a node that stands on a piecewise-linear curve.

A store's curve is the worth of its water, and a block's is the cost of its merit order. Both nodes go down
their curves as the store releases more in the block.
"""

from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats, Ints
from app.planning.compiling import inlined, routine
from app.planning.reservoir.concave import first_at_least, impose, insert_outlet, merge, slack
from app.planning.reservoir.merit_order import MeritOrder, entry, sort_offers

HARD = 1e14
"""What a hard rule charges for each MWh missed: more than any price."""
VALUE, WIDTH, START = range(3)


class Step(NamedTuple):
    """The stores in one step. Energy is in MWh, and money is that of the step's start."""

    first_slot: int
    hours: Floats
    level: Floats
    """By path and store, with the step's inflow added."""
    least: Floats
    most: Floats
    cost: Floats
    max_spill: Floats
    spill_cost: Floats
    """These five are by path, store and block."""
    limit_level: Floats
    limit_cost: Floats
    """By path, store and limit."""
    size: Ints
    x: Floats
    slope: Floats
    """By store: its Bellman values after the step."""


class Network(NamedTuple):
    """Scratch, by node: the stores and then the blocks."""

    x: Floats
    slope: Floats
    size: Ints
    place: Floats
    price: Floats
    room: Floats
    """The slope just below the node's place, and how far down it holds."""
    origin: Ints
    before: Ints
    toll: Floats
    """The cheapest way to the node: where it starts, what it last passes, and its cost after the start."""
    spills: Floats
    spill_block: Ints
    """By store: the value, width and start of each block's spill, best first."""

    @classmethod
    def of(cls, stores: int, blocks: int, pieces: int) -> "Network":
        x, slope = np.zeros((2, stores + blocks, pieces + blocks + 4))
        size, origin, before = np.zeros((3, stores + blocks), dtype=np.int64)
        place, price, room, toll = np.zeros((4, stores + blocks))
        spills, spill_block = np.zeros((stores, 3, blocks)), np.zeros((stores, blocks), dtype=np.int64)
        return cls(x, slope, size, place, price, room, origin, before, toll, spills, spill_block)


@routine
def lay_store(step: Step, net: Network, path: int, store: int) -> None:
    """The Bellman values, with the step's own limits and its spills."""
    x, slope, size = net.x[store], net.slope[store], step.size[store]
    for piece in range(size):
        x[piece], slope[piece] = step.x[store, piece], step.slope[store, piece]
    x[0], x[size] = -np.inf, np.inf
    for limit in range(step.limit_level.shape[2]):
        cost = min(max(step.limit_cost[path, store, limit], -HARD), HARD)
        size, _ = impose(x, slope, size, step.limit_level[path, store, limit], cost)
    value, width, start = net.spills[store, VALUE], net.spills[store, WIDTH], net.spills[store, START]
    net.place[store] = step.level[path, store]
    for block in range(len(step.hours)):
        net.place[store] -= step.least[path, store, block]
        value[block], width[block] = -step.spill_cost[path, store, block], step.max_spill[path, store, block]
        net.spill_block[store, block] = block
        insert_outlet(value, width, net.spill_block[store], 0, block)
    net.size[store] = merge(x, slope, size, value, width, start)
    look_down(net, store)


@routine
def lay_block(merit: MeritOrder, step: Step, net: Network, path: int, block: int) -> None:
    stores, slot, hours = step.level.shape[1], step.first_slot + block, step.hours[block]
    node, size = stores + block, len(merit.order) + 2
    x, slope = net.x[node], net.slope[node]
    sort_offers(merit, path, slot)
    x[0], x[1], x[size], slope[0], slope[size - 1] = -np.inf, 0.0, np.inf, -HARD, HARD
    for piece in range(1, size - 1):
        x[piece + 1] = x[piece] + hours * entry(merit.width, merit.order[piece - 1], path, slot)
        slope[piece] = entry(merit.cost, merit.order[piece - 1], path, slot)
    net.size[node], net.place[node] = size, hours * merit.need[path, slot]
    for store in range(stores):
        net.place[node] -= step.least[path, store, block]
    look_down(net, node)


@routine
def look_down(net: Network, node: int) -> None:
    place = net.place[node]
    piece = first_at_least(net.x[node], net.size[node], place - slack(place)) - 1
    net.price[node], net.room[node] = net.slope[node, piece], place - net.x[node, piece]


@inlined
def slope_above(net: Network, node: int) -> float:
    place = net.place[node]
    return float(net.slope[node, first_at_least(net.x[node], net.size[node], place + slack(place)) - 1])


@routine
def appraise(net: Network, node: int, side: float) -> tuple[float, float]:
    """The node's cost up to a constant, and by how much it is over its hard limits or, if negative, under.

    `side` is 1 for a block, whose curve is a cost, and -1 for a store.
    """
    x, place, cost, missed = net.x[node], net.place[node], 0.0, 0.0
    for piece in range(net.size[node]):
        rate, within = side * net.slope[node, piece], min(max(place, x[piece]), x[piece + 1])
        if rate > HARD / 2:
            missed += within - x[piece]
        elif rate < -HARD / 2:
            missed += within - x[piece + 1]
        else:
            cost += rate * (within - min(max(0.0, x[piece]), x[piece + 1]))
    return cost, missed if abs(missed) > 10 * slack(place) else 0.0
