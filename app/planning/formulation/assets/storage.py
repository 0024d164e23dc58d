"""What all stores have in common: bounds, a balance, priced levels, and what happens at the end."""

from dataclasses import dataclass

import numpy as np

from app.model.arrays import Ints
from app.model.stores import FinalTarget, FinalValue, PricedLevel, Store
from app.planning.formulation.builder import Builder
from app.planning.formulation.linear import Linear, total
from app.planning.formulation.rules import Firmness, Rule

_UNIT_SYMBOL = {"hm3": "hm3", "mwh": "MWh"}


@dataclass(frozen=True)
class Storage:
    """A store's content at the end of each step."""

    model: Builder
    kind: str
    name: str
    store: Store
    level: Linear

    @classmethod
    def add(cls, model: Builder, kind: str, name: str, store: Store) -> "Storage":
        lower, upper = model.values(store.min, model.steps), model.values(store.max, model.steps)
        storage = cls(model, kind, name, store, model.variable(lower, upper, model.steps))
        for zone in store.min_zones:
            storage._price_level(zone, side=-1)
        for limit in store.flood_limits:
            storage._price_level(limit, side=1)
        if store.final_target:
            storage._reach(store.final_target)
        if store.final_value:
            storage._value(store.final_value)
        model.record(kind, name, **{f"storage_{store.unit}": storage.level})
        return storage

    @property
    def at_start(self) -> Linear:
        steps = np.arange(len(self.level))
        initial = np.where(steps == 0, self.model.state.storage(self.kind, self.name), 0.0)
        return self.level.take(steps[:-1]).sum_into(steps[1:], len(steps)) + initial

    @property
    def final(self) -> Linear:
        return self.level.take(np.array([len(self.level) - 1]))

    def balance(self, gain: Linear) -> None:
        """The level changes by `gain` in each step. The duals of that are the water values."""
        rows = self.equal(self.at_start + gain, Firmness.PHYSICAL)
        self.model.record_price(self.kind, self.name, rows, -1 / self.model.steps.discount)

    def equal(self, content: Linear, firmness: Firmness) -> Ints:
        # The level never leaves its bounds, so content that cannot follow it has broken one of them.
        unit = self.store.unit
        rule = self._rule(firmness, below=f"max_{unit}", above=f"min_{unit}")
        return self.model.require(self.level - content, 0, 0, rule, self.model.steps)

    def _rule(self, firmness: Firmness, below: str, above: str) -> Rule:
        return Rule(f"system.{self.kind}.{self.name}", _UNIT_SYMBOL[self.store.unit], firmness, below, above)

    def _price_level(self, priced: PricedLevel, side: int) -> None:
        model, steps = self.model, self.model.steps
        beyond = model.variable(0, np.inf, steps)
        model.require(
            side * (self.level - model.values(priced.level, steps)) - beyond, -np.inf, 0, None, steps
        )
        model.pay(beyond, model.values(priced.hourly_cost, steps) * steps.hours, steps)

    def _reach(self, target: FinalTarget) -> None:
        model, end = self.model, self.model.end
        miss = self.final - model.values(target.level, end)
        if target.miss_cost is not None:
            for side in (1.0, -1.0) if target.exact else (1.0,):
                allowance = model.variable(0, np.inf, end)
                model.pay(allowance, model.values(target.miss_cost, end), end)
                miss += side * allowance
        rule = self._rule(Firmness.CHOSEN, "final_target", "final_target")
        model.require(miss, 0, 0 if target.exact else np.inf, rule, end)

    def _value(self, final_value: FinalValue) -> None:
        model, end = self.model, self.model.end
        values = [tranche.value for tranche in final_value.tranches]
        if values[0] == values[-1]:
            model.pay(self.final - final_value.reference, -values[0], end)
            return
        # Counted from the reference, which is then worth nothing, as it should be.
        breaks = [t.up_to - final_value.reference for t in final_value.tranches if t.up_to is not None]
        parts = []
        for start, stop, value in zip([-np.inf, *breaks], [*breaks, np.inf], values, strict=True):
            nearest = min(max(0.0, start), stop)
            parts.append(model.variable(start - nearest, stop - nearest, end))
            model.pay(parts[-1], -value, end)
        model.require(self.final - total(parts), final_value.reference, final_value.reference, None, end)
