"""Energy reservoirs, lakes with a plant of their own, and peak contracts, all as stocks of MWh."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from app.model.arrays import Floats
from app.model.base import HM3_PER_M3S_HOUR
from app.model.case import Case
from app.model.future import FutureCost
from app.model.stores import EnergyReservoir, Store
from app.model.water import HydroPlant
from app.planning.plan import DECISIONS, Key
from app.planning.reservoir.arrays import Flows, Limits
from app.planning.reservoir.levels import Ending, Limit, ending_of, highest_of, in_order, step_limits
from app.planning.reservoir.view import View

Storage = Mapping[tuple[str, str], Floats]
"""By kind and name of store, in its own unit."""


@dataclass(frozen=True)
class Stock:
    view: View
    kind: str
    name: str
    initial: float
    flows: Flows
    by_step: list[Limit]
    """The minimum and the maximum come last."""
    ending: Ending
    future: Ending = field(default_factory=Ending)
    """The case's future costs, with the other stores held at given levels."""
    mwh: float = 1.0
    """In a unit of its own storage."""
    plant: str = ""
    """That of a lake."""
    all_or_nothing: bool = False

    @classmethod
    def none(cls, view: View) -> "Stock":
        bounds = [Limit.of(0.0, np.inf), Limit.of(0.0, -np.inf)]
        return cls(view, "", "", 0.0, Flows(*[view.full(0.0)] * len(Flows._fields)), bounds, Ending())

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        """By step: the lowest minimum and the highest maximum of all paths."""
        low, high = self.by_step[-2].level.min(axis=0), self.by_step[-1].level.max(axis=0)
        steps = self.view.graph.timeline.steps
        return np.broadcast_to(low, steps), np.broadcast_to(high, steps)

    def limits(self, ending: Ending) -> Limits:
        return in_order(self.view, self.by_step, ending.limits)

    def reachable_spill(self) -> Floats:
        """In MW: the spillway's limit, or all the water that there can be."""
        water = (
            self.initial - self.bounds[0].min() + self.view.step_totals(np.abs(self.flows.inflow)).sum(axis=1)
        )
        spill: Floats = np.minimum(self.flows.max_spill, water[:, np.newaxis] / self.view.clock.hours)
        return spill

    def cost(self, output: Floats, spill: Floats, storage: Floats) -> Floats:
        """By path, without the future costs."""
        running = self.view.money(output * self.flows.cost + spill * self.flows.spill_cost)
        return sum(
            (limit.paid(storage) for limit in self.by_step), running + self.ending.cost(storage[:, -1:])
        )

    def decisions(self, output: Floats, spill: Floats, storage: Floats) -> dict[Key, Floats]:
        if self.kind == "reservoirs":
            mw_per_m3s = self.mwh * HM3_PER_M3S_HOUR
            return {
                Key(self.kind, self.name, "storage_hm3"): storage / self.mwh,
                Key("hydro_plants", self.plant, "output_mw"): output,
                Key("hydro_plants", self.plant, "flow_m3s"): output / mw_per_m3s,
                Key("hydro_plants", self.plant, "spill_m3s"): spill / mw_per_m3s,
            }
        own = {"output_mw": output, "spill_mw": spill, "storage_mwh": storage}
        return {Key(self.kind, self.name, quantity): own[quantity] for quantity in DECISIONS[self.kind]}


def stocks_of(case: Case, view: View, held: Storage | None = None) -> list[Stock]:
    """At least one: an empty stock stands in where there is no store.

    Each sees the future costs with the others `held` at some levels, by default their initial ones.
    """
    stocks = list(_stocks(case, view)) or [Stock.none(view)]
    held = held or {(each.kind, each.name): np.array([each.initial / each.mwh]) for each in stocks}
    money = float(view.discount[-1])
    # Each store's section holds the whole future cost of those levels, which must count only once.
    excess = float(np.sum(future_cost(case, held))) * money * (1 - 1 / len(stocks))
    sections = (
        sum((_section(future, each, held, money) for future in case.scenario_set.future_costs), Ending())
        for each in stocks
    )
    return [
        replace(each, future=section + Ending(constant=-excess))
        for each, section in zip(stocks, sections, strict=True)
    ]


def most_output(stocks: list[Stock]) -> Floats:
    """Of all together, by path and slot."""
    return np.asarray(sum(stock.flows.max_output for stock in stocks))


def future_cost(case: Case, final: Storage) -> Floats | float:
    """In the money of the horizon's end."""
    return sum((_cuts_at(future, final).max(axis=0) for future in case.scenario_set.future_costs), 0.0)


def _cuts_at(future: FutureCost, final: Storage) -> Floats:
    """By cut and path."""
    costs = np.array([[cut.constant] for cut in future.cuts])
    for (kind, name), storage in final.items():
        costs = costs - np.outer(_values(future, kind, name), storage)
    return costs


def _values(future: FutureCost, kind: str, name: str) -> Floats:
    return np.array([getattr(cut, kind, {}).get(name, 0.0) for cut in future.cuts])


def _section(future: FutureCost, stock: Stock, held: Storage, money: float) -> Ending:
    others = {key: storage for key, storage in held.items() if key != (stock.kind, stock.name)}
    values = _values(future, stock.kind, stock.name) / stock.mwh
    return highest_of(_cuts_at(future, others)[:, 0] * money, values * money)


def _stocks(case: Case, view: View) -> Iterator[Stock]:
    system = case.system
    for name, plant in system.hydro_plants.items():
        lake, mwh = system.reservoirs[plant.upstream], (plant.mw_per_m3s or 1.0) / HM3_PER_M3S_HOUR
        flows = _plant_flows(view, plant, view.by_slot(lake.inflow_m3s))
        yield replace(_stock(case, view, "reservoirs", plant.upstream, lake, flows, mwh), plant=name)
    for name, reservoir in system.energy_reservoirs.items():
        yield _stock(case, view, "energy_reservoirs", name, reservoir, _reservoir_flows(view, reservoir))
    for name, contract in system.peak_contracts.items():
        fields = (0.0, 0.0, contract.max_mw, contract.cost_per_mwh, 0.0, 0.0)
        stock = _stock(case, view, "peak_contracts", name, contract, Flows(*map(view.by_slot, fields)))
        yield replace(stock, all_or_nothing=contract.all_or_nothing)


def _stock(
    case: Case, view: View, kind: str, name: str, store: Store, flows: Flows, mwh: float = 1.0
) -> Stock:
    initial = case.scenario_set.initial_state.storage(kind, name) * mwh
    by_step = step_limits(view, store, mwh, initial)
    # A spillway without a limit gets one that it cannot reach, so that all sums stay finite.
    room = max(initial, by_step[-1].level.max()) - min(initial, by_step[-2].level.min()) + 1.0
    arriving = view.step_totals(np.abs(flows.inflow))[:, view.graph.timeline.step_of_slot]
    flows = flows._replace(max_spill=np.minimum(flows.max_spill, (room + arriving) / view.clock.hours))
    ending = ending_of(view, store.final_target, store.final_value, mwh)
    return Stock(view, kind, name, initial, Flows(*map(view.full, flows)), by_step, ending, mwh=mwh)


def _reservoir_flows(view: View, reservoir: EnergyReservoir) -> Flows:
    share = view.by_slot(reservoir.availability)
    stored = view.by_slot(reservoir.run_of_river.storable_share if reservoir.run_of_river else 1.0)
    return Flows(
        stored * view.by_slot(reservoir.inflow_mw),
        share * view.by_slot(reservoir.min_output_mw),
        share * view.by_slot(reservoir.max_output_mw),
        view.by_slot(reservoir.cost_per_mwh),
        view.by_slot(reservoir.max_spill_mw),
        view.by_slot(reservoir.spill_cost_per_mwh),
    )


def _plant_flows(view: View, plant: HydroPlant, inflow_m3s: Floats) -> Flows:
    rate, share, spillway = plant.mw_per_m3s or 1.0, view.by_slot(plant.availability), plant.spillway
    most = share * np.minimum(view.by_slot(plant.max_mw), rate * view.by_slot(plant.max_m3s))
    least = share * np.maximum(view.by_slot(plant.min_mw), rate * view.by_slot(plant.min_m3s))
    return Flows(
        rate * inflow_m3s,
        np.minimum(least, most),
        most,
        view.by_slot(plant.cost_per_mwh),
        rate * view.by_slot(spillway.max_m3s),
        view.by_slot(spillway.cost_per_hm3) * HM3_PER_M3S_HOUR / rate,
    )
