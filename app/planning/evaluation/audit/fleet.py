"""Thermal units judged together, since a thousand of them one by one would take longer than the solve."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.model.arrays import Floats
from app.model.power import ThermalUnit
from app.planning.evaluation.audit.form import asset_path
from app.planning.evaluation.audit.replay import Replay, Values
from app.planning.evaluation.audit.tolerance import FLOOR_SHARE, TOLERANCE
from app.planning.evaluation.audit.verdict import MOST_LISTED, Rule
from app.planning.plan import Key

# Enough to hide the cost of a call, and few enough to stay in the processor's cache.
MOST_CELLS = 50_000


@dataclass(frozen=True)
class Fleet:
    """Units of one zone, all committed or none. Arrays are by unit, path and slot, or broadcast to that."""

    replay: Replay
    names: list[str]
    units: list[ThermalUnit]

    @cached_property
    def output(self) -> Floats:
        return self.decided("output_mw")

    @cached_property
    def on(self) -> Floats:
        return np.ones((1, 1, 1)) if self.units[0].commitment is None else self.decided("on")

    @cached_property
    def counts_towards(self) -> str | None:
        return self.replay.case.system.reserve_of(self.units[0].zone)

    @cached_property
    def reserve(self) -> Values:
        return 0.0 if self.counts_towards is None else self.decided("reserve_mw")

    def decided(self, quantity: str) -> Floats:
        decisions = self.replay.plan.decisions
        return np.array([decisions[Key("thermal_units", name, quantity)] for name in self.names])

    def by_slot(self, quantities: Iterable[float | str | None]) -> Floats:
        """A field of each unit. None is a limit that does not bind."""
        values = [self.replay.limit(quantity) for quantity in quantities]
        shapes = [value.shape for value in values if isinstance(value, np.ndarray)]
        table = np.empty((len(values), *max(shapes, default=(1, 1))))
        for unit, value in enumerate(values):
            table[unit] = value
        return table

    def require(self, rule: str, miss: Floats, reach: Values = 0.0) -> None:
        """A rule in MW. Its size is the unit's largest output on the path, or its output plus reserve."""
        if miss.max() <= 0:
            self.replay.verdict.checks += miss.size
        else:
            size = np.maximum(np.abs(self.output).max(axis=2, keepdims=True), self.replay.floors["MW"])
            self._compare(rule, "MW", miss, np.maximum(size, reach))

    def require_exactly(self, rule: str, unit: str, miss: Floats) -> None:
        """A rule on switching, in which a solver leaves no dust."""
        self._compare(rule, unit, miss, np.where(miss > 0, miss, 1.0))

    def pay(self, kind: str, cost: Floats) -> None:
        discounted = np.broadcast_to(cost * self.replay.layout.slots.discount, self.output.shape)
        self.replay.charge(kind, discounted.sum(axis=(0, 2)), np.abs(discounted).sum(axis=(0, 2)))

    def pay_per_hour(self, kind: str, cost: Floats) -> None:
        """For the hours on."""
        self.pay(kind, cost * self.replay.layout.slots.hours * self.on)

    def pay_per_mwh(self, kind: str, price: Floats, power: Values) -> None:
        replay, slots = self.replay, self.replay.layout.slots
        self.pay_per_hour(kind, price * power)
        floor = FLOOR_SHARE * replay.floors["MW"] * slots.hours * slots.discount  # as in `Replay.pay`
        replay.charge(kind, 0.0, (np.abs(price) * floor).sum(axis=(0, 2)))

    def _compare(self, rule: str, unit: str, miss: Floats, size: Floats) -> None:
        """Only the units that fail, or else the one nearest to it, need be looked at alone."""
        replay, worst = self.replay, (miss / size).max(axis=(1, 2))
        chosen = np.argsort(-worst, kind="stable")[: np.clip((worst > TOLERANCE).sum(), 1, MOST_LISTED)]
        for each in chosen:
            named = Rule(asset_path("thermal_units", self.names[each]), rule, unit)
            replay.verdict.compare(named, miss[each], size[each], replay.layout.slots, replay.first_scenario)
        replay.verdict.checks += miss.size - miss[0].size * len(chosen)


def fleets(replay: Replay) -> Iterator[Fleet]:
    units, alike = replay.case.system.thermal_units, defaultdict(list)
    for name, unit in units.items():
        alike[unit.zone, unit.commitment is None].append(name)
    most = max(1, MOST_CELLS // (len(replay.plan.paths) * len(replay.layout.slots)))
    for names in alike.values():
        for first in range(0, len(names), most):
            chosen = names[first : first + most]
            yield Fleet(replay, chosen, [units[name] for name in chosen])
