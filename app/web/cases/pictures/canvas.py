"""What every chart of a case needs: its time, its series as arrays, and their units."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.model.arrays import Floats
from app.model.case import Case
from app.model.checks.report import Path
from app.model.graph import ScenarioGraph
from app.model.timeline import Timeline, spread
from app.reports.chart import BLUE, Chart, Trace
from app.reports.numbers import local_time
from app.reports.time_axis import TimeAxis, band, line
from app.services.editing.series import uses_of_series
from app.web.editor.labels import label_of


@dataclass(frozen=True)
class Curves:
    """A line by step, perhaps within a band."""

    label: str
    values: Floats
    limits: dict[str, Floats]
    """None, or the low and the high one by their labels."""
    reading: str
    behind: Sequence[Trace] = ()


@dataclass
class Canvas:
    case: Case

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline.of(self.case.scenario_set.horizon)

    @cached_property
    def time(self) -> TimeAxis:
        zone = self.case.scenario_set.horizon.time_zone
        return TimeAxis.of(self.timeline.start, self.timeline.step_hours, zone)

    @cached_property
    def graph(self) -> ScenarioGraph:
        return ScenarioGraph.of(self.case.scenario_set)

    @cached_property
    def uses(self) -> dict[str, list[Path]]:
        return uses_of_series(self.case.system)

    def users(self, name: str) -> list[tuple[str, str]]:
        """The kind and name of each asset that uses a series."""
        return list(dict.fromkeys((str(at[0]), str(at[1])) for at in self.uses.get(name, ()) if len(at) > 1))

    def unit(self, name: str) -> str:
        return next((label_of(str(path[-1]))[1] for path in self.uses.get(name, ())), "")

    def slots(self, quantity: float | str) -> Floats:
        """A number, or the scenario set's own values of a series."""
        values = self.case.scenario_set.series[quantity] if isinstance(quantity, str) else quantity
        return spread(values, np.diff(self.timeline.first_slot))

    def by_step(self, slots: Floats) -> Floats:
        """The mean over each step's blocks."""
        if self.timeline.slots == self.timeline.steps:
            return slots
        energy = np.add.reduceat(slots * self.timeline.slot_hours, self.timeline.first_slot[:-1], axis=-1)
        means: Floats = energy / self.timeline.step_hours
        return means

    def extent(self, name: str) -> tuple[float, float, float]:
        """The lowest, the mean over time and the highest of a series' own values."""
        slots = self.slots(name)
        return slots.min(), float(np.average(slots, weights=self.timeline.slot_hours)), slots.max()

    def step_starts(self) -> list[str]:
        return [local_time(start, self.time.time_zone) for start in self.timeline.step_starts()]

    def chart(self, key: str, title: str, unit: str, curves: Curves) -> Chart:
        limits = curves.limits
        shaded = band(" to ".join(limits).capitalize(), list(limits.values()), list(limits)) if limits else []
        traces = [
            *shaded,
            *curves.behind,
            line(curves.label, curves.values, line={"color": BLUE, "width": 2.5}),
        ]
        layout = self.time.layout(unit, y={"rangemode": "tozero"}, showlegend=bool(limits))
        columns = {curves.label: curves.values} | limits
        data = self.time.table(
            {f"{label} ({unit})" if unit else label: each for label, each in columns.items()}
        )
        return Chart(key, title, curves.reading, traces, layout, data)
