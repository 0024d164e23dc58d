"""The rules on a store's level, as floors and ceilings with a cost for each MWh missed."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from app.model.arrays import Floats
from app.model.stores import FinalTarget, FinalValue, Store
from app.planning.reservoir.arrays import Limits
from app.planning.reservoir.view import View


class Limit(NamedTuple):
    level: Floats
    cost: Floats
    """Discounted: positive for a floor, negative for a ceiling, infinite if the rule is hard."""

    @classmethod
    def of(cls, level: Floats | float, cost: Floats | float) -> "Limit":
        return cls(np.atleast_2d(level), np.atleast_2d(cost))

    @property
    def is_hard(self) -> bool:
        return bool(np.isinf(self.cost).any())

    def paid(self, storage: Floats) -> Floats:
        """By path."""
        missed = np.maximum(self.cost * (self.level - storage), 0.0) if not self.is_hard else 0 * storage
        total: Floats = missed.sum(axis=1)
        return total


@dataclass(frozen=True)
class Ending:
    """What final storage costs: the constant, less its value, plus what the limits charge."""

    limits: list[Limit] = field(default_factory=list)
    value: float = 0.0
    constant: float = 0.0

    @classmethod
    def of_kinks(cls, levels: list[float], values: list[float], at: float, cost: float) -> "Ending":
        """From water values that fall at these levels, and the cost of ending `at` one level."""
        drops = -np.diff(values)
        shape = cls([Limit.of(level, drop) for level, drop in zip(levels, drops, strict=True)], values[-1])
        return cls(shape.limits, shape.value, cost - float(shape.cost(np.full((1, 1), at))[0]))

    def __add__(self, other: "Ending") -> "Ending":
        return Ending(self.limits + other.limits, self.value + other.value, self.constant + other.constant)

    @property
    def hard(self) -> "Ending":
        return Ending([limit for limit in self.limits if limit.is_hard])

    def cost(self, final: Floats) -> Floats:
        """By path, from a column of final storage."""
        return sum((limit.paid(final) for limit in self.limits), self.constant - self.value * final[:, 0])


def step_limits(view: View, store: Store, mwh: float, initial: float) -> list[Limit]:
    """The minimum and the maximum come last. A unit of the store's own holds `mwh`."""
    paid_hours = view.graph.timeline.step_hours * view.discount[:-1] / mwh
    priced = [
        Limit.of(view.by_step(each.level) * mwh, side * paid_hours * view.by_step(each.hourly_cost))
        for side, levels in ((1, store.min_zones), (-1, store.flood_limits))
        for each in levels
    ]
    # Only a contract may have no maximum, and nothing refills it.
    most = initial + 1.0 if store.max is None else view.by_step(store.max) * mwh
    return [*priced, Limit.of(view.by_step(store.min) * mwh, np.inf), Limit.of(most, -np.inf)]


def ending_of(view: View, target: FinalTarget | None, value: FinalValue | None, mwh: float) -> Ending:
    ending, money = Ending(), float(view.discount[-1]) / mwh
    if target:
        cost = np.inf if target.miss_cost is None else view.at_end(target.miss_cost) * money
        sides = (1, -1) if target.exact else (1,)
        ending += Ending([Limit.of(view.at_end(target.level) * mwh, side * cost) for side in sides])
    if value:
        levels = [tranche.up_to * mwh for tranche in value.tranches if tranche.up_to is not None]
        values = [tranche.value * money for tranche in value.tranches]
        ending += Ending.of_kinks(levels, values, value.reference * mwh, 0.0)
    return ending


def highest_of(constants: Floats, values: Floats) -> Ending:
    """The highest of the lines `constant - value * storage`."""
    lines: list[tuple[float, float, float]] = []
    for value, constant in sorted(zip(values.tolist(), constants.tolist(), strict=True), reverse=True):
        if lines and value == lines[-1][1]:
            continue
        since = -np.inf
        while lines and (since := (lines[-1][2] - constant) / (lines[-1][1] - value)) <= lines[-1][0]:
            lines.pop()
        lines.append((since, value, constant))
    drops = -np.diff([value for _, value, _ in lines])
    limits = [Limit.of(line[0], drop) for line, drop in zip(lines[1:], drops, strict=True)]
    return Ending(limits, *lines[-1][1:])


def in_order(view: View, by_step: list[Limit], at_end: list[Limit]) -> Limits:
    paths, steps, count = len(view.paths), view.graph.timeline.steps, len(by_step)
    level, cost = np.empty((2, paths, steps * count + len(at_end)))
    for number, limit in enumerate(by_step):
        places = slice(number, steps * count, count)
        level[:, places], cost[:, places] = limit
    for place, limit in enumerate(at_end, steps * count):
        level[:, place : place + 1], cost[:, place : place + 1] = limit
    return Limits(np.append(np.arange(steps) * count, level.shape[1]), level, cost)
