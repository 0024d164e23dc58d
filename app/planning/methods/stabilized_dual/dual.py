"""The mean dual function less some of its standard deviations, as blocks for the bundle method.

    value(p) = p @ need - the offers' profits - the stores' profits - risk_factor * deviation(p)

The offers are the rows' own variables. Each store is a block, and so is the deviation.
"""

import numpy as np

from app.model.arrays import Floats
from app.planning.methods.stabilized_dual.risk import Deviation
from app.planning.numerics.bundle.blocks import Blocks, offer
from app.planning.numerics.bundle.method import Bundle
from app.planning.numerics.bundle.rows import Rows, rows_value
from app.planning.reservoir.merit_order import MeritOrder
from app.planning.reservoir.optimum import Program
from app.planning.reservoir.stores import Stock
from app.planning.reservoir.supply import Supply

_CUTS = 60
_SWEEPS = (300, 0)
_LEAST_SHARE = 0.02  # of the offers' typical price


class Dual:
    """Takes the supply and the stocks of the one path of means. Prices are per MWh, undiscounted."""

    def __init__(self, supply: Supply, stocks: list[Stock], deviation: Deviation, risk_factor: float) -> None:
        self.supply, self.deviation, self.risk_factor = supply, deviation, risk_factor
        self.programs = [Program.of(stock, offers=1) for stock in stocks]
        self.constant = float(supply.view.money(supply.least_cost)[0])
        self._least_price = _LEAST_SHARE * _typical_price(supply)
        self.rows = _rows(supply, steepest(supply, stocks) / supply.view.clock.discount)
        slots = np.tile(np.arange(len(self.rows.target)), (len(stocks) + 1, 1))
        self.blocks = Blocks.empty(slots, self.rows.weight, _CUTS)

    def solutions(self, prices: Floats) -> tuple[Floats, Floats]:
        """Each block's best answer to the prices: its cost, and the discounted MWh that it gives by slot."""
        paid_hours = self.supply.view.paid_hours
        cost, energy = np.empty(len(self.programs) + 1), np.empty((len(self.programs) + 1, len(prices)))
        for block, program in enumerate(self.programs):
            stock, run = program.stock, program.run
            program.solve(market(stock, prices))
            output, spill = np.split(run.release, 2, axis=1)
            cost[block] = (stock.cost(output, spill, run.storage) + stock.future.cost(run.storage[:, -1:]))[0]
            energy[block] = output[0] * paid_hours
        deviation, slope = self.deviation(prices)
        cost[-1], energy[-1] = (
            self.risk_factor * ((slope * prices).sum() - deviation),
            self.risk_factor * slope,
        )
        return cost, energy

    def value(self, prices: Floats) -> float:
        cost, energy = self.solutions(prices)
        return rows_value(self.rows, prices) + self.constant + float(cost.sum() - (energy * prices).sum())

    def size_of(self, prices: Floats) -> float:
        """Above zero, and in proportion to the case's own prices, so that its currency plays no part."""
        return max(float(np.abs(prices).mean()), self._least_price)

    def bundle(self, start: Floats | None = None) -> Bundle:
        """By default it starts from the merit order's prices, with the stores' mean output taken off."""
        prices = self._first_prices() if start is None else start
        load = float(np.abs(self.supply.merit.need).mean())
        step = self.size_of(prices) / max(load, 1.0)
        bundle = Bundle(self.rows, [self.blocks], self._oracle, prices, step, _SWEEPS, adapts=False)
        bundle.restart()
        return bundle

    def _oracle(self, prices: Floats) -> float:
        cost, energy = self.solutions(prices)
        offer(self.blocks, prices, cost, energy)
        return float(cost.sum() - (energy * prices).sum())

    def _first_prices(self) -> Floats:
        merit = self.supply.merit
        inflow = sum(float(program.stock.flows.inflow.mean()) for program in self.programs)
        cost, width = _offers(self.supply)
        order = np.argsort(cost, axis=0, kind="stable")
        reached = np.cumsum(np.take_along_axis(width, order, axis=0), axis=0)
        marginal = np.minimum((reached < merit.need - inflow).sum(axis=0), len(cost) - 1)
        prices: Floats = np.take_along_axis(cost, order, axis=0)[marginal, np.arange(len(marginal))]
        return prices


def market(stock: Stock, prices: Floats) -> MeritOrder:
    """A merit order in which all the store's output displaces one offer, at these prices."""
    most = stock.flows.max_output
    return MeritOrder(prices.reshape(1, 1, -1), most[np.newaxis], most, np.zeros(1, dtype=np.int64))


def steepest(supply: Supply, stocks: list[Stock]) -> float:
    """More than a MWh can be worth, unless a hard rule depends on it."""
    total = _LEAST_SHARE * _typical_price(supply) + float(np.abs(supply.merit.cost).max())
    for stock in stocks:
        ending = stock.ending + stock.future
        costs = np.abs(stock.limits(ending).cost)
        running = float(np.abs(stock.flows.cost).max() + stock.flows.spill_cost.max())
        total += float(costs[np.isfinite(costs)].sum()) + abs(ending.value) + running
    return 2 * total


def _typical_price(supply: Supply) -> float:
    prices = np.abs(supply.merit.cost[supply.merit.cost != 0])
    return float(np.median(prices)) if len(prices) else 1.0


def _offers(supply: Supply) -> tuple[Floats, Floats]:
    shape = len(supply.merit.order), supply.view.shape[1]
    return np.broadcast_to(supply.merit.cost[:, 0], shape), np.broadcast_to(supply.merit.width[:, 0], shape)


def _rows(supply: Supply, ceiling: Floats) -> Rows:
    paid_hours, (cost, width) = supply.view.paid_hours, _offers(supply)
    slot = np.tile(np.arange(len(paid_hours)), len(cost))
    energy = (width * paid_hours).ravel()
    target = supply.merit.need[0] * paid_hours
    rows = Rows.of(target, 1 / paid_hours, slot, cost.ravel(), np.zeros(len(slot)), energy)
    # Keeps the prices finite where the means cannot be balanced.
    return rows._replace(floor=-ceiling, ceiling=ceiling)
