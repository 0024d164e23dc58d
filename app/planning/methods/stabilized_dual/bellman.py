"""Each store's Bellman values against the prices, with mean inflows (Guigues, 7.1.2).

    V[t](x) = max over output and spill of  price[t] * output + V[t + 1](x + inflow - output - spill)

They are exact, since V is concave and piecewise linear: no grid of levels is needed.
"""

from collections.abc import Iterator

import numpy as np

from app.model.arrays import Floats
from app.model.rules.bellman import BellmanValues, Worth
from app.planning.methods.stabilized_dual.dual import Dual, market, steepest
from app.planning.reservoir.levels import Limit
from app.planning.reservoir.optimum import NoPlanError, Program
from app.planning.reservoir.outlets import list_outlets
from app.planning.reservoir.recursion import go_back
from app.planning.reservoir.stores import Stock

MOST_PIECES = 120
"""A function with more is stored as chords between some of its corners."""

Corners = tuple[Floats, Floats, float]
"""Levels, the discounted water values between them, and the worth of the first level."""


def bellman_values(dual: Dual, prices: Floats, safe_levels: Floats) -> BellmanValues:
    view, stocks = dual.supply.view, [program.stock for program in dual.programs]
    steep = steepest(dual.supply, stocks)
    hourly = dual.supply.dual_value(prices[np.newaxis]) * view.clock.discount
    rest = np.cumsum(np.append(view.step_totals(hourly)[0], 0.0)[::-1])[::-1] / view.discount
    tables: dict[str, dict[str, list[Worth]]] = {}
    for program, safe in zip(dual.programs, safe_levels, strict=True):
        if (stock := program.stock).kind:
            functions = zip(_backwards(program, prices), range(len(rest) - 1, -1, -1), strict=True)
            worths = [_worth(stock, corners, done, safe[:, done], steep) for corners, done in functions]
            tables.setdefault(stock.kind, {})[stock.name] = worths[::-1]
    return BellmanValues(kind="bellman_values", cost_without_stores=rest.tolist(), **tables)


def _backwards(program: Program, prices: Floats) -> Iterator[Corners]:
    """From the end to the start."""
    stock, limits, outlets, x, slope = (
        program.stock,
        program.limits,
        program.outlets,
        program.x,
        program.slope,
    )
    view, ending = stock.view, stock.ending + stock.future
    list_outlets(market(stock, prices), stock.flows, view.clock, 0, outlets, program.run)
    forced = view.step_totals((prices - stock.flows.cost) * stock.flows.min_output * view.clock.discount)[0]
    yield _final(stock)
    low, high = (each[-1] for each in stock.bounds)
    size, x[0], x[1], slope[0] = 1, low, high, ending.value
    worth = ending.value * low - ending.constant
    for step in range(len(forced) - 1, -1, -1):
        after = x[: size + 1].copy(), slope[:size].copy(), worth
        size = go_back(x, slope, size, limits, 0, outlets, step, program.run)
        if size < 0:
            raise NoPlanError(0)
        # From its lowest level a store releases only what it must.
        lowest, own = x[0] + outlets.gain[step], slice(*limits.first[step : step + 2])
        cost = np.where(np.isfinite(limits.cost[0, own]), limits.cost[0, own], 0.0)
        missed = np.maximum(cost * (limits.level[0, own] - lowest), 0.0).sum()
        worth = float(np.interp(lowest, after[0], _heights(after)) - missed + forced[step])
        yield x[: size + 1].copy(), slope[:size].copy(), worth


def _final(stock: Stock) -> Corners:
    ending, (low, high) = stock.ending + stock.future, (each[-1] for each in stock.bounds)
    soft = [limit for limit in ending.limits if not limit.is_hard]
    levels = np.unique(np.clip([low, high, *(limit.level.item() for limit in soft)], low, high))
    values = _charged(np.full(len(levels) - 1, ending.value), levels, soft)
    return levels, values, -float(ending.cost(np.full((1, 1), low))[0])


def _charged(values: Floats, levels: Floats, limits: list[Limit]) -> Floats:
    """The water values between the levels, with what the limits add."""
    middles = (levels[:-1] + levels[1:]) / 2
    for level, cost in ((limit.level.item(), limit.cost.item()) for limit in limits):
        values = values + np.where(middles < level if cost > 0 else middles > level, cost, 0.0)
    return values


def _heights(corners: Corners) -> Floats:
    levels, values, first = corners
    return np.cumsum(np.append(first, values * np.diff(levels)))


def _worth(stock: Stock, corners: Corners, done: int, safe: Floats, steep: float) -> Worth:
    """Over the store's whole range, in the user's units. Outside the safe levels it falls steeply."""
    low, high = (each[max(done - 1, 0)] for each in stock.bounds)
    high, x = max(high, low + 1.0 + 1e-6 * abs(low)), corners[0]
    floor, ceiling = max(safe[0], x[0]), min(safe[1], x[-1])
    levels = np.unique(np.clip(np.append(x, [low, high, floor, ceiling]), low, high))
    levels = levels[np.append(True, np.diff(levels) > 1e-9 * np.maximum(np.abs(levels[1:]), 1.0))]
    slopes = corners[1] if len(corners[1]) else np.zeros(1)
    piece = np.clip(np.searchsorted(x, (levels[:-1] + levels[1:]) / 2) - 1, 0, len(slopes) - 1)
    push = steep + float(np.abs(slopes[[0, -1]]).max())
    values = _charged(slopes[piece], levels, [Limit.of(floor, push), Limit.of(ceiling, -push)])
    first = float(np.interp(low, x, _heights(corners))) - slopes[0] * max(x[0] - low, 0.0)
    first -= push * (max(floor - low, 0.0) + max(low - ceiling, 0.0))
    levels, values = _thinned(levels, values)
    money = float(stock.view.discount[done])
    return Worth(
        levels=(levels / stock.mwh).tolist(),
        values=(values * (stock.mwh / money)).tolist(),
        at_first_level=float(first / money),
        # No price on each MWh below the floor can stop a whole call that only just passes it.
        safe_level=float(floor) if stock.all_or_nothing and floor > low else None,
    )


def _thinned(levels: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Joins equal values. Of too many corners, keeps the sharpest and others at even distances."""
    drops = -np.diff(values)
    starts = np.append(0, np.flatnonzero(drops) + 1)
    if len(starts) <= MOST_PIECES:
        return levels[np.append(starts, -1)], values[starts]
    half = MOST_PIECES // 2
    even = np.searchsorted(levels[:-2], np.linspace(levels[0], levels[-2], half))
    starts = np.union1d(even, np.argsort(drops, kind="stable")[-half:] + 1)
    kept = levels[np.append(starts, -1)]
    chords = np.add.reduceat(values * np.diff(levels), starts) / np.diff(kept)
    return kept, np.minimum.accumulate(chords)
