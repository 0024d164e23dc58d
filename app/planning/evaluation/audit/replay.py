"""One batch of paths under audit, and the few verbs in which every asset's rules are written."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from app.model.arrays import Floats
from app.model.base import HM3_PER_M3S_HOUR
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.planning.evaluation.audit.form import asset_path
from app.planning.evaluation.audit.tolerance import FLOOR_SHARE, TOLERANCE, unit_of
from app.planning.evaluation.audit.verdict import Rule, Verdict
from app.planning.evaluation.columns import Columns, Layout
from app.planning.evaluation.shortfalls import ShortfallLog
from app.planning.plan import Key, Plan

Values = Floats | float
"""Anything that broadcasts to a row per path and a column per slot or step."""


@dataclass
class Balance:
    """What enters a place less what leaves it, by slot, and the largest of those terms."""

    net: Values = 0.0
    size: Values = 0.0

    def add(self, term: Values, largest: Values | None = None) -> None:
        """A term that is a sum comes with the largest of its own terms."""
        self.net = self.net + term
        self.size = np.maximum(self.size, np.abs(term) if largest is None else largest)


@dataclass
class Replay:
    case: Case
    graph: ScenarioGraph
    layout: Layout
    floors: dict[str, Floats]
    verdict: Verdict
    shortfalls: ShortfallLog
    plan: Plan
    first_scenario: int
    power: dict[str, Balance] = field(default_factory=lambda: defaultdict(Balance))
    """By zone, in MW."""
    water: dict[str, Balance] = field(default_factory=lambda: defaultdict(Balance))
    """By reservoir or junction, in m3/s."""
    reserves: dict[str, Balance] = field(default_factory=lambda: defaultdict(Balance))
    """What the units hold, by reserve, in MW."""
    costs: dict[str, Floats] = field(default_factory=dict)
    """By kind, discounted, for each path."""
    gross_cost: Values = 0.0

    def by_slot(self, quantity: float | str) -> Values:
        """A number, or a series along each path."""
        if not isinstance(quantity, str):
            return quantity
        table, slots = self.graph.values(quantity), self.layout.slots
        if len(table) == 1:
            return table
        return table[self.plan.paths[:, slots.stage], np.arange(len(slots))]

    def by_step(self, quantity: float | str) -> Values:
        values = self.by_slot(quantity)
        return values[:, self.graph.timeline.first_slot[:-1]] if isinstance(values, np.ndarray) else values

    def at_end(self, quantity: float | str) -> Values:
        values = self.by_step(quantity)
        return values[:, -1:] if isinstance(values, np.ndarray) else values

    def limit(self, quantity: float | str | None) -> Values:
        """An upper limit, which by default is none."""
        return np.inf if quantity is None else self.by_slot(quantity)

    def move_water(self, upstream: str, downstream: str | None, flow: Floats) -> None:
        self.water[upstream].add(-flow)
        if downstream is not None:
            self.water[downstream].add(flow)

    def pay(self, kind: str, unit: str, price: Values, amount: Values, final: bool = False) -> Floats:
        """Charges a price for an amount in each column. Gives the discounted cost, column by column."""
        columns, floor = self.columns(unit, final)
        rate = price * columns.discount
        cost = np.broadcast_to(rate * amount, (len(self.plan.paths), len(columns)))
        # Where nothing is spent, dust at a high price would otherwise be all of the cost.
        least = FLOOR_SHARE * (np.abs(rate) * floor).sum(axis=-1)
        self.charge(kind, cost.sum(axis=1), np.abs(cost).sum(axis=1) + least)
        return cost

    def charge(self, kind: str, cost: Values, size: Values) -> None:
        """Adds to each path's discounted cost, and to the size against which its claim is judged."""
        self.costs[kind] = self.costs.get(kind, np.zeros(len(self.plan.paths))) + cost
        self.gross_cost = self.gross_cost + size

    def pay_per_mwh(self, kind: str, price: float | str, power: Values) -> None:
        if price != 0:
            self.pay(kind, "MW", self.per_mw(price), power)

    def per_mw(self, price_per_mwh: float | str) -> Floats:
        return self.by_slot(price_per_mwh) * self.layout.slots.hours

    def per_m3s(self, price_per_hm3: float | str) -> Floats:
        return self.by_slot(price_per_hm3) * (HM3_PER_M3S_HOUR * self.layout.slots.hours)

    def columns(self, unit: str, final: bool = False) -> tuple[Columns, Floats]:
        """Where rules in a unit apply, and their least size there."""
        if final:
            return self.layout.end, self.floors[unit][-1:]
        return self.layout.of(unit), self.floors[unit]


@dataclass(frozen=True)
class Asset:
    """Judges the rules of one asset. A miss is positive where its rule is broken."""

    replay: Replay
    kind: str
    name: str

    def __getitem__(self, quantity: str) -> Floats:
        return self.replay.plan.decisions[Key(self.kind, self.name, quantity)]

    def require(self, rule: str, unit: str, miss: Values, size: Values, final: bool = False) -> None:
        replay = self.replay
        columns, floor = replay.columns(unit, final)
        miss = np.broadcast_to(miss, (len(replay.plan.paths), len(columns)))
        replay.verdict.compare(
            self._rule(rule, unit), miss, np.maximum(size, floor), columns, replay.first_scenario
        )

    def at_least(self, rule: str, quantity: str, limit: Values) -> None:
        self._bound(rule, quantity, limit - self[quantity], limit)

    def at_most(self, rule: str, quantity: str, limit: Values) -> None:
        self._bound(rule, quantity, self[quantity] - limit, limit)

    def not_negative(self, *quantities: str) -> None:
        for quantity in quantities:
            self.at_least(f"{quantity} >= 0", quantity, 0.0)

    def equals(self, rule: str, quantity: str, expected: Floats) -> None:
        self._bound(rule, quantity, np.abs(self[quantity] - expected), expected)

    def size(self, quantity: str) -> Floats:
        """The largest that a decision gets along each path."""
        peak: Floats = np.abs(self[quantity]).max(axis=1, keepdims=True)
        return peak

    def shortfall(
        self, rule: str, unit: str, amount: Floats, size: Values, cost: Values = 0.0, final: bool = False
    ) -> None:
        """Lists a miss that is allowed, unless it is dust."""
        replay = self.replay
        columns, floor = replay.columns(unit, final)
        used = amount > TOLERANCE * np.maximum(size, floor)
        if used.any():
            tally, weights = replay.shortfalls.tally(self._rule(rule, unit), columns), replay.plan.weights
            tally.add(np.where(used, amount, 0.0), np.where(used, cost, 0.0), weights, replay.first_scenario)

    def _bound(self, rule: str, quantity: str, miss: Floats, limit: Values) -> None:
        if miss.max() <= 0:  # the usual case, which needs no sizes
            self.replay.verdict.checks += miss.size
        else:
            size = np.maximum(self.size(quantity), np.abs(limit))
            self.require(rule, unit_of(quantity), miss, size)

    def _rule(self, name: str, unit: str) -> Rule:
        return Rule(asset_path(self.kind, self.name), name, unit)
