"""Replays only some stages of a plan. Earlier decisions just set the state, and later ones are ignored."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app.model.arrays import Bools, Floats
from app.model.base import HM3_PER_M3S_HOUR
from app.model.case import Case
from app.planning.evaluation.audit.tolerance import HOURS_TOLERANCE
from app.planning.evaluation.audit.verdict import Rule, Verdict
from app.planning.evaluation.columns import Columns, Layout
from app.planning.plan import Key


@dataclass(frozen=True)
class Window(Layout):
    """Every cost is discounted, so those outside the stages vanish with a discount factor of zero."""

    stages: range

    def holds(self, columns: Columns) -> Bools:
        return (columns.stage >= self.stages.start) & (columns.stage < self.stages.stop)

    @cached_property
    def steps(self) -> Columns:
        return self._masked(Layout(self.timeline).steps)

    @cached_property
    def end(self) -> Columns:
        return self._masked(Layout(self.timeline).end)

    def _masked(self, columns: Columns) -> Columns:
        return replace(columns, discount=columns.discount * self.holds(columns))


@dataclass
class WindowVerdict(Verdict):
    window: Window | None = None

    def compare(
        self, rule: Rule, miss: Floats, size: Floats, columns: Columns | None, first_scenario: int = 0
    ) -> None:
        if self.window is not None and columns is not None:
            inside = np.flatnonzero(self.window.holds(columns)[: miss.shape[1]])
            if not len(inside):
                return
            kept = slice(inside[0], inside[-1] + 1)
            miss, size, columns = miss[:, kept], np.broadcast_to(size, miss.shape)[:, kept], columns[kept]
        super().compare(rule, miss, size, columns, first_scenario)


def state_before(case: Case, layout: Layout, decisions: dict[Key, Floats], stage: int) -> dict[Key, Floats]:
    """All that a stage inherits, with a row per path: storage, and the flows that are still to arrive."""
    step, clock = int(layout.timeline.first_step[stage]), layout.timeline.elapsed_hours
    state = {
        key: values[:, step - 1 : step]
        for key, values in decisions.items()
        if key.quantity.startswith("storage_") and key.kind != "reservoir_groups"  # they only add up others
    }
    for name, waterway in case.system.waterways.items():
        arrival = clock[: step + 1] + waterway.travel_hours
        due = (arrival[1:] > clock[step] + HOURS_TOLERANCE) & (arrival[:-1] < clock[-1] - HOURS_TOLERANCE)
        if waterway.downstream is not None and due.any():
            key = Key("waterways", name, "flow_m3s")
            state[key] = layout.step_mean(decisions[key])[:, np.flatnonzero(due)]
    return {key: values.copy() for key, values in state.items()}


def without_late_water(case: Case) -> Case:
    """For `late_water_value` to count it instead."""
    waterways = {
        name: waterway.model_copy(update={"final_value_per_hm3": 0.0})
        for name, waterway in case.system.waterways.items()
    }
    return case.model_copy(update={"system": case.system.model_copy(update={"waterways": waterways})})


def late_water_value(case: Case, window: Window, decisions: dict[Key, Floats]) -> Floats | float:
    """Of the water that sets out in the window and is still on its way at the end.

    It is no part of any later state, so it must be counted by the window that sends it.
    """
    clock, worth = window.timeline.elapsed_hours, 0.0
    for name, waterway in case.system.waterways.items():
        if not (waterway.travel_hours and waterway.final_value_per_hm3):
            continue
        late_hours = np.diff(np.maximum(clock + waterway.travel_hours, clock[-1])) * window.holds(
            window.steps
        )
        volume = (window.step_mean(decisions[Key("waterways", name, "flow_m3s")]) * late_hours).sum(axis=1)
        if window.stages.start == 0:
            arrivals = case.scenario_set.initial_state.waterways[name].in_transit
            edges = np.cumsum([0.0, *(arrival.hours for arrival in arrivals)])
            volume += (np.diff(np.maximum(edges, clock[-1])) * [each.flow_m3s for each in arrivals]).sum()
        worth = (
            worth + volume * HM3_PER_M3S_HOUR * waterway.final_value_per_hm3 * window.timeline.discount[-1]
        )
    return worth
