"""A batch of paths, dispatched step by step."""

import numpy as np
from numpy.typing import NDArray

from app.model.arrays import Floats
from app.model.case import Case
from app.model.result import PlanningError, Violation
from app.model.rules.bellman import Worth
from app.planning.formulation.curves import DEFAULT_ACCURACY
from app.planning.methods.stabilized_dual.dispatch import Dispatch, dispatch
from app.planning.methods.stabilized_dual.network import Network, Step
from app.planning.reservoir.arrays import Flows
from app.planning.reservoir.merit_order import MeritOrder
from app.planning.reservoir.stores import Stock, most_output
from app.planning.reservoir.supply import Supply
from app.planning.reservoir.view import View


class DeadEndError(PlanningError):
    """A step in which no dispatch keeps every hard rule."""


class Walk:
    def __init__(self, case: Case, view: View, stocks: list[Stock]) -> None:
        (paths, slots), steps = view.shape, view.graph.timeline.steps
        self.view, self.stocks = view, stocks
        self.flows = Flows(*(np.stack(each, axis=1) for each in zip(*(s.flows for s in stocks), strict=True)))
        self.supply = Supply.of(case.system, view, most_output(stocks), DEFAULT_ACCURACY)
        # What the end is worth is in the Bellman values; only a hard target is the case's to add.
        self.limits = [stock.limits(stock.ending.hard) for stock in stocks]
        self.level = np.tile([stock.initial for stock in stocks], (paths, 1))
        self.release, self.prices = np.empty((len(stocks), paths, 2 * slots)), np.empty(view.shape)
        self.storage, self.water_values = np.empty((2, len(stocks), paths, steps))

    def take_step(self, number: int, worths: list[Worth]) -> None:
        step, stores = self._step(number, worths), len(self.stocks)
        done = _whole_contracts(self.supply.merit, step, self.stocks, worths)
        if done.missed.any():
            raise self._dead_end(number, step, done.missed)
        self.level = step.level - done.output.sum(axis=2) - done.spill.sum(axis=2)
        slots = step.first_slot + np.arange(len(step.hours))
        self.release[:, :, slots] = done.output.swapaxes(0, 1) / step.hours
        self.release[:, :, slots + self.view.shape[1]] = done.spill.swapaxes(0, 1) / step.hours
        self.storage[:, :, number], self.prices[:, slots] = self.level.T, done.marginal[:, stores:]
        self.water_values[:, :, number] = done.marginal[:, :stores].T * self.view.discount[number]

    def _step(self, number: int, worths: list[Worth]) -> Step:
        first, end = self.view.clock.first_slot[number : number + 2].tolist()
        hours, discount = self.view.clock.hours[first:end], self.view.discount
        flows = Flows(*(each[:, :, first:end].copy() for each in self.flows))
        spans = [slice(*each.first[number : number + 2]) for each in self.limits]
        limit_level, limit_cost = np.zeros((2, *self.level.shape, max(s.stop - s.start for s in spans)))
        size = np.array([len(worth.values) for worth in worths])
        x, slope = np.zeros((2, len(worths), size.max() + 1))
        for store, (stock, worth, span) in enumerate(zip(self.stocks, worths, spans, strict=True)):
            limits, count = self.limits[store], span.stop - span.start
            limit_level[:, store, :count] = limits.level[:, span]
            limit_cost[:, store, :count] = limits.cost[:, span] / discount[number]
            x[store, : size[store] + 1] = np.multiply(worth.levels, stock.mwh)
            slope[store, : size[store]] = np.divide(worth.values, stock.mwh)
        slope *= discount[number + 1] / discount[number]
        level = self.level + (flows.inflow * hours).sum(axis=2)
        outlets = (flows.min_output * hours, flows.max_output * hours, flows.cost, flows.max_spill * hours)
        return Step(first, hours, level, *outlets, flows.spill_cost, limit_level, limit_cost, size, x, slope)

    def _dead_end(self, number: int, step: Step, missed: Floats) -> DeadEndError:
        path, node = np.argwhere(missed)[0].tolist()
        amount, graph, block = float(missed[path, node]), self.view.graph, node - len(self.stocks)
        if block < 0:
            stock = self.stocks[node]
            asset, unit = f"system.{stock.kind}.{stock.name}", "hm3" if stock.plant else "MWh"
            rule, amount = "highest storage" if amount > 0 else "lowest storage", amount / stock.mwh
        else:
            asset, unit = f"system.zones.{next(iter(self.supply.system.zones))}", "MW"
            rule, amount = "demand" if amount > 0 else "no surplus", amount / step.hours[block]
        scenario = graph.describe(self.view.paths[path, : graph.timeline.stage_of_step[number] + 1])
        violation = Violation(
            asset=asset, rule=rule, amount=abs(amount), unit=unit, step=number, scenario=scenario
        )
        message = (
            "The Bellman values lead to a step in which a hard rule cannot be kept. Give the rule a price."
        )
        return DeadEndError("no_plan", message, [violation])


def _whole_contracts(merit: MeritOrder, step: Step, stocks: list[Stock], worths: list[Worth]) -> Dispatch:
    """Calls each all-or-nothing contract in turn, with those after it still divisible: if a hard rule needs
    that, or if it is cheaper and safe."""
    for store in (store for store, stock in enumerate(stocks) if stock.all_or_nothing):
        off, on = (_dispatched(merit, _held(step, store, np.array(called))) for called in (False, True))
        fewer = np.abs(off.missed).sum(axis=1) - np.abs(on.missed).sum(axis=1)
        cheaper = on.cost < off.cost - 1e-12 * np.abs(off.cost)
        if (safe := worths[store].safe_level) is not None:
            cheaper &= step.level[:, store] - step.most[:, store].sum(axis=1) >= safe - 1e-9 * abs(safe)
        step = _held(step, store, np.where(fewer == 0, cheaper, fewer > 0))
    return _dispatched(merit, step)


def _held(step: Step, store: int, called: NDArray[np.bool_]) -> Step:
    least, most = step.least.copy(), step.most.copy()
    least[:, store] = most[:, store] = most[:, store] * called[..., np.newaxis]
    return step._replace(least=least, most=most)


def _dispatched(merit: MeritOrder, step: Step) -> Dispatch:
    paths, stores, blocks = step.most.shape
    pieces = max(len(merit.order), step.x.shape[1] + step.limit_level.shape[2])
    done = Dispatch.blank(paths, stores, blocks)
    dispatch(merit, step, Network.of(stores, blocks, pieces), done)
    return done
