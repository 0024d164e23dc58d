"""The state at a run's start: from a new measurement, else from the plan before, else the case's own."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from app.model.case import Case
from app.model.faults import Fault, InvalidInputError, field_path
from app.model.replan import Rolling, StateUse
from app.model.runs import written
from app.model.state import State
from app.model.system import STORE_KINDS
from app.planning.plan import Key
from app.planning.replanning.course import AGREEMENT, Course
from app.planning.replanning.following import Leg
from app.planning.replanning.forecasts import UnfitError
from app.planning.replanning.horizon import SAME_SECONDS, instant

MOST_HOURS_UNPLANNED = 24


@dataclass(frozen=True)
class Reading:
    """One entry of a measured state, as a document."""

    time: datetime
    pushed_at: datetime
    value: object


@dataclass(frozen=True)
class Past:
    courses: Sequence[Course] = ()
    """The good plans that start before the run does, the latest start first."""
    measured_at: Mapping[str, datetime] = field(default_factory=dict)
    """By path, from the first of them."""
    readings: Mapping[tuple[str, str], Reading] = field(default_factory=dict)
    """By kind and name: the newest up to the run's start, unless that plan has taken it in."""


@dataclass(frozen=True)
class Carrier:
    case: Case
    """As it was given."""
    rolling: Rolling
    past: Past
    start: datetime
    series: Mapping[str, Any]
    """Of the rolled case."""

    def state(self, now: datetime) -> tuple[dict[str, dict[str, object]], list[StateUse]]:
        """As a document. Raises `InvalidInputError`, naming each entry that is missing or stale."""
        document: dict[str, dict[str, object]] = {}
        uses, faults = [], []
        ages: dict[str, float] = {
            kind: each.max_age_hours for kind, each in self.rolling.measurements.items()
        }
        for kind in State.model_fields:
            for name in getattr(self.case.scenario_set.initial_state, kind):
                try:
                    document.setdefault(kind, {})[name], use = self._entry(kind, name)
                    _require_fresh(use, now, ages.get(kind))
                    uses.append(use)
                except UnfitError as error:
                    message = f"{error}; push a measured state"
                    faults.append(Fault(path=field_path("state", kind, name), message=message))
        if faults:
            raise InvalidInputError(faults)
        return document, uses

    def _entry(self, kind: str, name: str) -> tuple[object, StateUse]:
        why: list[str] = []
        for value, time, use in self._origins(kind, name):
            try:
                document = self._followed(kind, name, value, time, use)
            except UnfitError as error:
                why.append(f"from the {use.source.replace('_', ' ')} at {written(time)}, {error}")
                continue
            use.notes = [*(f"Left aside: {each}." for each in why), *dict.fromkeys(use.notes)]
            return document, use
        raise UnfitError(f"is not known at {written(self.start)}: {why[0]}")

    def _origins(self, kind: str, name: str) -> Iterator[tuple[Any, datetime, StateUse]]:
        path, given = field_path(kind, name), self.case.scenario_set
        if reading := self.past.readings.get((kind, name)):
            value = getattr(State.model_validate({kind: {name: reading.value}}), kind)[name]
            yield value, reading.time, StateUse(path=path, source="measurement", measured_at=reading.time)
        for before in (course.case.scenario_set for course in self.past.courses[:1]):
            if name in (entries := getattr(before.initial_state, kind)):
                use = StateUse(path=path, source="previous_plan", measured_at=self.past.measured_at[path])
                yield entries[name], before.horizon.start, use
        use = StateUse(path=path, source="case", measured_at=given.horizon.start)
        yield getattr(given.initial_state, kind)[name], given.horizon.start, use

    def _legs(self, kind: str, name: str, time: datetime, use: StateUse) -> list[Leg]:
        begin, end, legs = time.timestamp(), self.start.timestamp(), []
        for course in self.past.courses:
            first, last = max(course.edges[0], begin), min(course.edges[-1], end)
            if last - first >= SAME_SECONDS and name in getattr(course.case.scenario_set.initial_state, kind):
                legs += [Leg(None, last, end, use.notes), Leg(course, first, last, use.notes)]
                end = first
        legs = [
            leg for leg in [*legs, Leg(None, begin, end, use.notes)] if leg.end - leg.begin >= SAME_SECONDS
        ]
        if gaps := [leg for leg in legs if leg.course is None]:
            hours = sum(leg.end - leg.begin for leg in gaps) / 3600
            gap = f"plan covers {written(instant(gaps[-1].begin))} to {written(instant(gaps[0].end))}"
            if use.source != "measurement" or hours > MOST_HOURS_UNPLANNED:
                raise UnfitError(f"no {gap}")
            use.notes.append(f"No {gap}, so it is taken not to have changed then.")
        return legs[::-1]

    def _followed(self, kind: str, name: str, value: Any, time: datetime, use: StateUse) -> object:
        legs, system = self._legs(kind, name, time, use), self.case.system
        if kind in STORE_KINDS:
            store = getattr(system, kind)[name]
            key, level = Key(kind, name, f"storage_{store.unit}"), value.storage
            for leg in legs:
                level = leg.storage(key, level)
            return {key.quantity: self._within(level, value.storage, store.min, store.max, use)}
        for leg in legs:
            if kind == "waterways":
                value = leg.in_transit(name, value, system.waterways[name].travel_hours)
            elif kind == "thermal_units":
                value = leg.unit(name, value, system, ZoneInfo(self.case.scenario_set.horizon.time_zone))
            else:
                value = leg.recent_values(name, value)
        if kind == "recent_values":
            return value
        document = value.model_dump(exclude_none=True)
        if kind == "thermal_units" and value.on and legs:
            unit = system.thermal_units[name]
            document["output_mw"] = self._within(value.output_mw, None, unit.min_mw, unit.max_mw, use)
        return document

    def _within(
        self, value: float, origin: float | None, least: object, most: object, use: StateUse
    ) -> float:
        """An estimate stops at the limits. What was measured beyond them is left for the checks to refuse."""
        low, high = min(self._values(least), default=-np.inf), max(self._values(most), default=np.inf)
        if use.source != "previous_plan" and origin is not None and not low <= origin <= high:
            return value
        kept = min(max(value, low), high)
        if abs(kept - value) > AGREEMENT * max(abs(kept), 1.0):
            use.notes.append(
                f"Following the plan gives {value:.6g}, so it is taken at its limit, {kept:.6g}."
            )
        return kept

    def _values(self, limit: object) -> list[float]:
        given: Any = self.series.get(limit) if isinstance(limit, str) else limit
        if given is None:
            return []
        return [float(each) for each in np.hstack(given if isinstance(given, list) else [given])]


def _require_fresh(use: StateUse, now: datetime, most_hours: float | None) -> None:
    hours = (now - use.measured_at) / timedelta(hours=1)
    if most_hours is not None and hours > most_hours:
        raise UnfitError(
            f"is stale: it was last measured at {written(use.measured_at)}, {hours:.1f} hours before the "
            f"run, and max_age_hours is {most_hours:g}"
        )
