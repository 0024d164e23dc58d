"""The best plan for a zone with at most one store, on each path of a batch, with the proof."""

from dataclasses import dataclass

import numpy as np

from app.model.arrays import Floats
from app.model.case import Case
from app.model.result import PlanningError
from app.planning.context import RunContext
from app.planning.formulation.curves import accuracy_for
from app.planning.formulation.formulate import formulate
from app.planning.formulation.infeasibility import no_optimum
from app.planning.numerics import program as numerics
from app.planning.plan import Plan
from app.planning.reservoir.arrays import Limits, Outlets, Run
from app.planning.reservoir.merit_order import MeritOrder
from app.planning.reservoir.outlets import list_outlets
from app.planning.reservoir.plans import plan_of
from app.planning.reservoir.recursion import optimise
from app.planning.reservoir.stores import Stock, stocks_of
from app.planning.reservoir.supply import Supply
from app.planning.reservoir.view import View


class NoPlanError(Exception):
    def __init__(self, path: int) -> None:
        self.path = path
        """Its row in the batch."""


@dataclass(frozen=True)
class Program:
    """One store's dynamic program, with room to run it against a merit order of so many offers."""

    stock: Stock
    limits: Limits
    outlets: Outlets
    run: Run
    x: Floats
    slope: Floats

    @classmethod
    def of(cls, stock: Stock, offers: int) -> "Program":
        (paths, slots), steps = stock.view.shape, stock.view.graph.timeline.steps
        limits, most = stock.limits(stock.ending + stock.future), slots * (offers + 1)
        value, width, start = np.empty((3, most))
        first, use = np.empty(steps + 1, dtype=np.int64), np.empty(most, dtype=np.int64)
        columns = (2 * slots, steps, limits.level.shape[1], slots, slots)
        run = Run(*(np.empty((paths, count)) for count in columns))
        x, slope = np.empty((2, most + limits.level.shape[1] + steps + 4))
        return cls(stock, limits, Outlets(first, value, width, use, start, np.empty(steps)), run, x, slope)

    def solve(self, merit: MeritOrder, path: int = 0) -> None:
        """Fills in the path's row of `run`."""
        stock, clock = self.stock, self.stock.view.clock
        if not list_outlets(merit, stock.flows, clock, path, self.outlets, self.run) or not optimise(
            self.x,
            self.slope,
            stock.initial,
            self.final_value,
            self.limits,
            clock,
            path,
            self.outlets,
            self.run,
        ):
            raise NoPlanError(path)

    @property
    def final_value(self) -> float:
        return self.stock.ending.value + self.stock.future.value

    def water_values(self) -> Floats:
        """By path and step, discounted: what a MWh finally fetches, and is worth to the limits till then."""
        by_step = np.add.reduceat(self.run.multiplier, self.limits.first[:-1], axis=1)
        return np.cumsum(by_step[:, ::-1], axis=1)[:, ::-1] + self.final_value

    def dual_value(self, prices: Floats, water_values: Floats) -> Floats:
        """By path: the store's part of the Lagrangian, at its least over all outputs and spills."""
        stock, view, flows = self.stock, self.stock.view, self.stock.flows
        water = water_values[:, view.graph.timeline.step_of_slot] / view.clock.discount
        margin = flows.cost + water - prices
        hourly = np.minimum(margin * flows.min_output, margin * flows.max_output) - water * flows.inflow
        hourly += np.minimum(flows.spill_cost + water, 0.0) * stock.reachable_spill()
        levels = (self.run.multiplier * self.limits.level).sum(axis=1) - water_values[:, 0] * stock.initial
        total: Floats = view.money(hourly) + levels + stock.ending.constant + stock.future.constant
        return total


def optimum(case: Case, view: View, weights: Floats, accuracy: float) -> tuple[Plan, Floats]:
    """The plan, and each path's lower bound: the dual function at the plan's prices and water values."""
    (stock,) = stocks = stocks_of(case, view)
    supply = Supply.of(case.system, view, stock.flows.max_output, accuracy)
    program = Program.of(stock, len(supply.merit.order))
    for path in range(len(view.paths)):
        program.solve(supply.merit, path)
    run, water_values = program.run, program.water_values()
    water = water_values[:, view.graph.timeline.step_of_slot] / view.clock.discount
    prices = np.clip(water + stock.flows.cost, run.cheapest, run.dearest)
    plan = plan_of(case, supply, stocks, weights, [(run.release, run.storage, water_values)], prices)
    return plan, view.money(supply.dual_value(prices)) + program.dual_value(prices, water_values)


def explained_optimum(case: Case, view: View, weights: Floats, context: RunContext) -> tuple[Plan, Floats]:
    """Where a path has no plan, raises the error that names the rules that must give."""
    try:
        return optimum(case, view, weights, accuracy_for(context.options.gap))
    except NoPlanError as error:
        raise explanation(case, view, error, context) from None


def explanation(case: Case, view: View, error: NoPlanError, context: RunContext) -> PlanningError:
    limits = numerics.Limits(context.seconds_left, context.observer.cancelled)
    formulation = formulate(case, view.graph, foresight=True)
    return no_optimum(formulation, view.paths[[error.path]], "infeasible", limits)
