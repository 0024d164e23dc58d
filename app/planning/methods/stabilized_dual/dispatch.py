"""One step's dispatch by merit order, with each store's water priced by its Bellman values.

From the stores' least output on, the cheapest water displaces the dearest offer for as long as that saves
money. With several blocks, a store that is flat out in the dear block may still relieve it, by taking over
another store's output elsewhere. So water moves along shortest paths, which solves the step's linear program.
"""

from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats
from app.planning.compiling import inlined, kernel, routine
from app.planning.methods.stabilized_dual.network import (
    HARD,
    START,
    WIDTH,
    Network,
    Step,
    appraise,
    lay_block,
    lay_store,
    look_down,
    slope_above,
)
from app.planning.reservoir.merit_order import MeritOrder

_DUST = 1e-8


class Dispatch(NamedTuple):
    output: Floats
    spill: Floats
    """In MWh, by path, store and block."""
    marginal: Floats
    missed: Floats
    """By path and node: the cost of one more MWh, and what `appraise` found it to miss."""
    cost: Floats
    """By path, the future included, up to a constant."""

    @classmethod
    def blank(cls, paths: int, stores: int, blocks: int) -> "Dispatch":
        (output, spill), nodes = np.zeros((2, paths, stores, blocks)), np.zeros((2, paths, stores + blocks))
        return cls(output, spill, nodes[0], nodes[1], np.zeros(paths))


@kernel
def dispatch(merit: MeritOrder, step: Step, net: Network, out: Dispatch) -> None:
    stores, blocks = step.level.shape[1], len(step.hours)
    for path in range(len(step.level)):
        for store in range(stores):
            lay_store(step, net, path, store)
            for block in range(blocks):
                out.output[path, store, block] = step.least[path, store, block]
        for block in range(blocks):
            lay_block(merit, step, net, path, block)
        while _release_more(step, net, path, out.output[path]):
            pass
        _add_up(step, net, path, out)
        _price(step, net, path, out)


@routine
def _release_more(step: Step, net: Network, path: int, output: Floats) -> bool:
    stores, best = len(output), -1
    for node in range(len(net.place)):
        net.origin[node], net.before[node], net.toll[node] = node if node < stores else -1, -1, 0.0
    _find_ways(step, net, path, output)
    for node in range(stores, len(net.place)):
        if net.origin[node] >= 0 and _saving(net, node) > (_DUST if best < 0 else _saving(net, best)):
            best = node
    if best < 0:
        return False
    source = net.origin[best]
    amount = min(net.room[best], net.room[source], _carry(step, net, path, output, best, 0.0))
    _carry(step, net, path, output, best, amount)
    for node in (source, best):
        net.place[node] -= amount
        look_down(net, node)
    return bool(amount > 0)


@inlined
def _saving(net: Network, node: int) -> float:
    return float(net.price[node] - net.price[net.origin[node]] - net.toll[node])


@routine
def _find_ways(step: Step, net: Network, path: int, output: Floats) -> None:
    """Bellman and Ford's method. Output can rise from a store to a block, and fall the other way."""
    stores = len(output)
    for _ in range(stores + 1):
        improved = False
        for store in range(stores):
            for block in range(len(step.hours)):
                cost, now = step.cost[path, store, block], output[store, block]
                if now < step.most[path, store, block] - _DUST:
                    improved |= _shorten(net, store, stores + block, cost)
                if now > step.least[path, store, block] + _DUST:
                    improved |= _shorten(net, stores + block, store, -cost)
        if not improved:
            return


@inlined
def _shorten(net: Network, start: int, end: int, cost: float) -> bool:
    origin, toll = net.origin[start], net.toll[start] + cost
    if origin < 0:
        return False
    # Prices are subtracted first, so that those of hard rules do not swallow the tolls.
    if (
        net.origin[end] >= 0
        and net.price[net.origin[end]] - net.price[origin] + net.toll[end] - toll <= _DUST
    ):
        return False
    net.origin[end], net.before[end], net.toll[end] = origin, start, toll
    return True


@routine
def _carry(step: Step, net: Network, path: int, output: Floats, node: int, amount: float) -> float:
    """Sends the amount along the way to a node, and returns how much the way could take."""
    stores, room = len(output), np.inf
    for _ in range(len(net.place)):
        before = net.before[node]
        if before < 0:
            return room
        if node >= stores:
            room = min(room, step.most[path, before, node - stores] - output[before, node - stores])
            output[before, node - stores] += amount
        else:
            room = min(room, output[node, before - stores] - step.least[path, node, before - stores])
            output[node, before - stores] -= amount
        node = before
    return 0.0


@routine
def _add_up(step: Step, net: Network, path: int, out: Dispatch) -> None:
    stores, total = step.level.shape[1], 0.0
    for node in range(len(net.place)):
        cost, out.missed[path, node] = appraise(net, node, -1.0 if node < stores else 1.0)
        total += cost
    for store in range(stores):
        for each, block in enumerate(net.spill_block[store]):
            above = net.place[store] - net.spills[store, START, each]
            out.spill[path, store, block] = min(max(above, 0.0), net.spills[store, WIDTH, each])
            total += step.cost[path, store, block] * out.output[path, store, block]
    out.cost[path] = total


@routine
def _price(step: Step, net: Network, path: int, out: Dispatch) -> None:
    """The cheapest way to get one more MWh at each node; where there is none, what one less would save."""
    stores = step.level.shape[1]
    for node in range(len(net.place)):
        above = slope_above(net, node)
        spare = above if node < stores else net.price[node]
        out.marginal[path, node] = spare if abs(spare) < HARD / 2 else 0.0
        if node >= stores:
            net.price[node] = above
        net.origin[node], net.toll[node] = node, 0.0
    _find_ways(step, net, path, out.output[path])
    for node in range(len(net.place) - 1, -1, -1):
        marginal = net.price[net.origin[node]] + net.toll[node]
        if abs(marginal) < HARD / 2:
            out.marginal[path, node] = marginal
        elif node < stores:
            for block in range(len(step.hours)):
                if out.output[path, node, block] < step.most[path, node, block] - _DUST:
                    saved = out.marginal[path, stores + block] - step.cost[path, node, block]
                    out.marginal[path, node] = max(out.marginal[path, node], saved)
