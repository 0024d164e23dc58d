"""Takes one entry of a state from one instant to a later one, as a plan would."""

from dataclasses import dataclass, field
from datetime import date, datetime
from zoneinfo import ZoneInfo

import numpy as np

from app.model.runs import written
from app.model.state import Arrival, UnitState, WaterInTransit
from app.model.system import System
from app.planning.plan import Key
from app.planning.replanning.course import Course
from app.planning.replanning.forecasts import UnfitError
from app.planning.replanning.horizon import SAME_SECONDS, instant, pieces
from app.planning.replanning.series import known_steps

MOST_RECENT_VALUES = 52
MEAN = "The plan was uncertain here, so this rests on the mean of its scenarios."


@dataclass(frozen=True)
class Leg:
    """A span of time, and the plan that was in force. With none, things stay as they are."""

    course: Course | None
    begin: float
    end: float
    notes: list[str] = field(default_factory=list)

    def storage(self, key: Key, level: float) -> float:
        """The plan's change is added, so a measurement keeps its difference from the plan."""
        if self.course is None:
            return level
        before, after = self.course.storage(key, np.array([self.begin, self.end])).tolist()
        if self.course.uncertain[key][pieces(self.course.edges, self.begin, self.end)[-1][0]]:
            self.notes.append(MEAN)
        return float(after + (level - before))

    def in_transit(self, name: str, water: WaterInTransit, travel_hours: float) -> WaterInTransit:
        """The waterway is a queue: what entered meanwhile joins it, and as many hours' worth has left."""
        if self.course is None:
            return water
        key = Key("waterways", name, "flow_m3s")
        queue = [(each.hours, each.flow_m3s, False) for each in water.in_transit]
        queue.append((max(travel_hours - sum(each.hours for each in water.in_transit), 0.0), 0.0, False))
        for step, _, hours in pieces(self.course.edges, self.begin, self.end):
            queue.append((hours, float(self.course.means[key][step]), self.course.uncertain[key][step]))
        edges = 3600 * np.cumsum([0.0, *(hours for hours, _, _ in queue)])
        left = pieces(edges, self.end - self.begin, edges[-1])
        if any(queue[at][2] for at, _, _ in left):
            self.notes.append(MEAN)
        arrivals = [Arrival(hours=hours, flow_m3s=max(queue[at][1], 0.0)) for at, _, hours in left]
        return WaterInTransit(in_transit=arrivals)

    def unit(self, name: str, state: UnitState, system: System, zone: ZoneInfo) -> UnitState:
        rules = system.thermal_units[name].commitment
        levels = [level.output_mw for level in rules.levels] if rules else []
        on, hours, output = state.on, state.hours, _nearest(state.output_mw, levels if state.on else [])
        at_level = hours if state.hours_at_level is None else state.hours_at_level
        today = _day(self.end, zone)
        starts = state.starts_today if _day(self.begin, zone) == today else 0
        for begin, length, is_on, planned in self._statuses(name, state):
            planned = _nearest(planned, levels) if is_on else 0.0
            starts += is_on and not on and _day(begin, zone) == today
            at_level = length + (at_level if (is_on, planned) == (on, output) else 0.0)
            on, hours, output = is_on, length + (hours if is_on == on else 0.0), planned
        held = at_level if on and levels else None
        return UnitState(on=on, hours=hours, output_mw=output, hours_at_level=held, starts_today=starts)

    def _statuses(self, name: str, state: UnitState) -> list[tuple[float, float, bool, float]]:
        """The start, hours, status and output of each stretch."""
        unchanged = [(self.begin, (self.end - self.begin) / 3600, state.on, state.output_mw)]
        if (course := self.course) is None:
            return unchanged
        status, output = Key("thermal_units", name, "on"), Key("thermal_units", name, "output_mw")
        shares, parts = course.means[status], pieces(course.edges, self.begin, self.end)
        first = parts[0][0]
        planned = [course.case.scenario_set.initial_state.thermal_units[name].on, *(shares >= 0.5)]
        is_at_edge = self.begin - course.edges[first] < SAME_SECONDS
        if state.on not in planned[first + (not is_at_edge) : first + 2]:
            self.notes.append(
                f"It was {'on' if state.on else 'off'} against the plan, and is taken to stay so."
            )
            return unchanged
        if any(course.uncertain[status][step] for step, _, _ in parts):
            self.notes.append(
                "The plan was uncertain here, so this rests on its likelier status in each step."
            )
        elif course.uncertain[output][parts[-1][0]]:
            self.notes.append(MEAN)
        while_on = np.maximum(course.means[output], 0.0) / np.maximum(shares, 0.5)
        return [(begin, hours, bool(shares[at] >= 0.5), float(while_on[at])) for at, begin, hours in parts]

    def recent_values(self, name: str, values: list[float]) -> list[float]:
        """Adds the steps that have ended meanwhile. A value that was only ever drawn is no observation."""
        if self.course is None:
            raise UnfitError(f"nothing gives its values up to {written(instant(self.end))}")
        given, edges = self.course.case.scenario_set, self.course.edges
        steps = [
            at for at, _, _ in pieces(edges, self.begin, self.end) if edges[at + 1] < self.end + SAME_SECONDS
        ]
        known, added = known_steps(given).get(name, len(edges)) if name in given.series else 0, []
        for step in steps:
            if step >= known:
                raise UnfitError(f"no plan knew its value in the step from {written(instant(edges[step]))}")
            row = given.series[name]
            added.append(float(np.mean(row[step] if isinstance(row, list) else row)))
        return [*values, *added][-max(len(values), MOST_RECENT_VALUES) :]


def _day(seconds: float, zone: ZoneInfo) -> date:
    return datetime.fromtimestamp(seconds, zone).date()


def _nearest(output: float, levels: list[float]) -> float:
    return min(levels, key=lambda level: abs(level - output), default=output)
