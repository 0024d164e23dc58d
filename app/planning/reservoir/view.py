"""A case's quantities along a batch of paths."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.model.arrays import Floats, Ints
from app.model.case import Case
from app.model.graph import ScenarioGraph
from app.model.timeline import Timeline
from app.planning.reservoir.arrays import Clock

_BATCH_NUMBERS, _MOST_PATHS = 2_000_000, 250


def paths_per_batch(case: Case) -> int:
    """So many that the overhead of a batch is slight, and so few that its memory is."""
    units = case.system.thermal_units.values()
    offers = 20 + sum(100 if unit.quadratic_costs else len(unit.cost_curve or [None]) for unit in units)
    return min(max(1, _BATCH_NUMBERS // (offers * Timeline.of(case.scenario_set.horizon).slots)), _MOST_PATHS)


@dataclass(frozen=True)
class View:
    """Its arrays have a row per path and a column per slot or step, or just one where they do not vary."""

    graph: ScenarioGraph
    paths: Ints

    @classmethod
    def of_one_path(cls, graph: ScenarioGraph) -> "View":
        return cls(graph, np.zeros((1, graph.timeline.stages), dtype=np.int64))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.paths), self.graph.timeline.slots

    @cached_property
    def discount(self) -> Floats:
        """At the start of each step, and at the end of the last."""
        return self.graph.timeline.discount

    @cached_property
    def clock(self) -> Clock:
        timeline = self.graph.timeline
        return Clock(timeline.first_slot, timeline.slot_hours, self.discount[timeline.step_of_slot])

    @cached_property
    def paid_hours(self) -> Floats:
        """By slot: what turns the cost of an hour into discounted money."""
        return self.clock.hours * self.clock.discount

    @cached_property
    def _outcomes(self) -> Ints:
        timeline = self.graph.timeline
        return self.paths[:, timeline.stage_of_step[timeline.step_of_slot]]

    def by_slot(self, quantity: float | str | None) -> Floats:
        """None is a limit that was not given."""
        if not isinstance(quantity, str):
            return np.full((1, 1), np.inf if quantity is None else quantity, dtype=float)
        values = self.graph.series[quantity]
        return values if len(values) == 1 else np.take_along_axis(values, self._outcomes, axis=0)

    def by_step(self, quantity: float | str | None) -> Floats:
        values = self.by_slot(quantity)
        return values if values.shape[1] == 1 else values[:, self.clock.first_slot[:-1]]

    def at_end(self, quantity: float | str) -> Floats:
        return self.by_slot(quantity)[:, -1:]

    def full(self, values: Floats | float) -> Floats:
        """A copy with every path and slot written out."""
        return np.array(np.broadcast_to(values, self.shape), dtype=float, order="C")

    def step_totals(self, power: Floats) -> Floats:
        """In MWh."""
        return np.add.reduceat(power * self.clock.hours, self.clock.first_slot[:-1], axis=-1)

    def money(self, hourly: Floats) -> Floats:
        """By path: the discounted total of what each hour costs."""
        total: Floats = (hourly * self.paid_hours).sum(axis=1)
        return total
