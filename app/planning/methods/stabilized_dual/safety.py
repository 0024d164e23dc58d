"""The levels between which a store can keep its hard rules, on every path that was learned from."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from app.model.arrays import Floats
from app.model.case import Case
from app.planning.formulation.curves import DEFAULT_ACCURACY
from app.planning.reservoir.stores import Stock, most_output, stocks_of
from app.planning.reservoir.supply import Supply
from app.planning.reservoir.view import View, paths_per_batch

_DUST_MWH = 1e-9


def safe_levels(case: Case, sample: View, unaided: bool = False) -> Floats:
    """By store: a row of floors and one of ceilings, at the start and after each step.

    Each counts on all the help that the others could give or, if `unaided`, on none.
    """
    size = paths_per_batch(case)
    batches = np.split(sample.paths, range(size, len(sample.paths), size))
    return tightest([list(_of_batch(case, View(sample.graph, paths), unaided)) for paths in batches])


def tightest(several: ArrayLike) -> Floats:
    """Of several answers of `safe_levels`."""
    levels = np.asarray(several)
    return np.stack([levels[:, :, 0].max(axis=0), levels[:, :, 1].min(axis=0)], axis=1)


def _of_batch(case: Case, view: View, unaided: bool) -> Iterator[list[Floats]]:
    """A store must give what all else cannot, and may give no more than the zone can take."""
    stocks = stocks_of(case, view)
    most, least = most_output(stocks), sum(stock.flows.min_output for stock in stocks)
    merit = Supply.of(case.system, view, most, DEFAULT_ACCURACY).merit
    spare, room = merit.width.sum(axis=0) + most - merit.need, merit.need - least
    for stock in stocks:
        flows = stock.flows
        lost = unaided * (most - least - (flows.max_output - flows.min_output))
        must = np.clip(flows.max_output - spare + lost, flows.min_output, flows.max_output)
        if stock.all_or_nothing:
            must = (
                flows.max_output * (view.step_totals(must) > _DUST_MWH)[:, view.graph.timeline.step_of_slot]
            )
        may = np.clip(flows.min_output + room - lost, flows.min_output, flows.max_output)
        yield [
            _edge(stock, flows.inflow - must, 1.0),
            _edge(stock, flows.inflow - may - flows.max_spill, -1.0),
        ]


def _edge(stock: Stock, gain_mw: Floats, side: float) -> Floats:
    """The highest floor of any path, given the most that storage can gain; with `side` -1, the reverse."""
    limits, gain = stock.limits(stock.ending.hard), side * stock.view.step_totals(gain_mw)
    hard = np.where(limits.cost == side * np.inf, side * limits.level, -np.inf)
    needed = np.maximum.reduceat(hard, limits.first[:-1], axis=1)
    level = needed[:, -1]
    edge = [level.max()]
    for step in range(needed.shape[1] - 1, -1, -1):
        level = np.maximum(level, needed[:, step]) - gain[:, step]
        edge.append(level.max())
    return side * np.array(edge[::-1])
