"""The charts of one case."""

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from statistics import NormalDist
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from app.model.arrays import Floats
from app.model.case import Case
from app.model.checks.report import Path
from app.model.demand_set import DemandSet
from app.model.graph import ScenarioGraph, spread
from app.model.quantiles import quantile
from app.model.recipe import Gaussian, GivenPaths, History, Recipe
from app.model.timeline import Timeline, advance
from app.model.uncertainty import Fan
from app.reports.chart import BLUE, GREY, Chart, Trace, drawn, tint
from app.reports.numbers import local_time
from app.reports.time_axis import TimeAxis, band, line
from app.services.editing.series import uses_of_series
from app.web.cases.pictures.branching import chances, heights, some_paths
from app.web.editor.labels import label_of

MOST_PATHS, MOST_NODES = 20, 20_000
_MAIN = {"color": BLUE, "width": 2.5}
_ONE_IN_TWENTY = NormalDist().inv_cdf(0.95)


@dataclass
class Pictures:
    case: Case

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline.of(self.case.scenario_set.horizon)

    @cached_property
    def time(self) -> TimeAxis:
        return TimeAxis.of(
            self.timeline.start, self.timeline.step_hours, self.case.scenario_set.horizon.time_zone
        )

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

    def own_values(self, name: str) -> Floats | None:
        """By step, the mean over its blocks."""
        slots = self._slots(name)
        return None if slots is None else self._by_step(slots)

    def extent(self, name: str) -> tuple[float, float, float]:
        """The lowest, the mean over time and the highest of a series' own values."""
        slots = spread(self.case.scenario_set.series[name], np.diff(self.timeline.first_slot))
        return slots.min(), float(np.average(slots, weights=self.timeline.slot_hours)), slots.max()

    def step_starts(self) -> list[str]:
        return [local_time(start, self.time.time_zone) for start in self.timeline.step_starts()]

    def of_series(self, name: str) -> list[Chart]:
        given = self.case.scenario_set
        if isinstance(given.uncertainty, Recipe):
            return self._of_recipe(name, given.uncertainty)
        if given.uncertainty_kind not in ("none", "demand_set") and len(self.graph.series[name]) > 1:
            return [self._of_scenarios(name, self.graph)]
        return self._of_certain(name)

    def of_demand_set(self) -> list[Chart]:
        given = self.case.scenario_set.uncertainty
        if not isinstance(given, DemandSet) or given.zone not in self.case.system.zones:
            return []
        demand = self.case.system.zones[given.zone].demand_mw
        forecast = (
            self.own_values(demand) if isinstance(demand, str) else np.full(self.timeline.steps, demand)
        )
        if forecast is None:
            return []
        errors = np.array([np.broadcast_to(row, forecast.shape) for row in _errors(given)])
        limits = {"Lowest": forecast + errors.min(axis=0), "Highest": forecast + errors.max(axis=0)}
        what = "past errors, from which the set is built" if given.past_errors else "the set's errors"
        reading = f"The forecast, and the range of {what}."
        return [
            self._chart(
                "demand-set", f"Demand in {given.zone}", reading, "MW", ("Forecast", forecast), limits
            )
        ]

    def of_tree(self) -> list[Chart]:
        if self.case.scenario_set.uncertainty_kind not in ("tree", "memory_loss"):
            return []
        if sum(stage.outcomes for stage in self.graph.stages) > MOST_NODES:
            return []
        hours, x, y = self.time.edges[self.timeline.first_step], [], []
        before, rows = np.array([0.5]), []
        for number, (stage, here) in enumerate(zip(self.graph.stages, heights(self.graph), strict=True)):
            for source, outcome, odds in zip(
                stage.edge_source, stage.edge_outcome, stage.edge_probability, strict=True
            ):
                x += [hours[number], hours[number], hours[number + 1], np.nan]
                y += [before[source], here[outcome], here[outcome], np.nan]
                rows.append(
                    {"stage": number, "node": stage.labels[outcome], "probability_given_parent": odds}
                )
            before = here if stage.nodes == stage.outcomes else np.array([0.5])
        trace = {"type": "scatter", "mode": "lines", "x": drawn(x), "y": drawn(y), "hoverinfo": "skip"}
        layout = self.time.layout("", y={"visible": False, "autorange": "reversed"}, showlegend=False)
        reading = "Where a line forks, the planner learns something new. Height means nothing."
        traces = [trace | {"line": _MAIN | {"width": 1.25}}]
        return [
            Chart("tree", "How the scenarios branch", reading, traces, layout, pa.Table.from_pylist(rows))
        ]

    def _of_certain(self, name: str, reading: str = "") -> list[Chart]:
        if (slots := self._slots(name)) is None:
            return []
        firsts, limits = self.timeline.first_slot[:-1], {}
        if not np.array_equal(
            low := np.minimum.reduceat(slots, firsts), high := np.maximum.reduceat(slots, firsts)
        ):
            limits, reading = (
                {"Lowest block": low, "Highest block": high},
                f"The mean of each step's blocks. {reading}",
            )
        return [
            self._chart("series", name, reading, self.unit(name), ("Value", self._by_step(slots)), limits)
        ]

    def _of_scenarios(self, name: str, graph: ScenarioGraph) -> Chart:
        values, weights = self._by_step(graph.series[name]), chances(graph)
        limits = {"5 %": quantile(values, weights, 0.05), "95 %": quantile(values, weights, 0.95)}
        paths = np.take_along_axis(values, some_paths(graph, MOST_PATHS), axis=0)
        thin = {"line": {"color": tint(GREY, 0.7), "width": 1}, "hoverinfo": "skip", "legendgroup": "paths"}
        behind = [line("Some scenarios", path, showlegend=at == 0, **thin) for at, path in enumerate(paths)]
        reading = "The mean of the scenarios, and the band that holds nine in ten of them in each step."
        return self._chart(
            "series", name, reading, self.unit(name), ("Mean", (values * weights).sum(axis=0)), limits, behind
        )

    def _of_recipe(self, name: str, recipe: Recipe) -> list[Chart]:
        source, given = (
            next((each for each in recipe.sources if name in each.names), None),
            self.case.scenario_set,
        )
        if isinstance(source, GivenPaths):
            fan = given.model_copy(update={"uncertainty": Fan(kind="fan", paths=source.paths)})
            graph = ScenarioGraph.of(fan)
            return (
                [self._of_scenarios(name, graph)] if len(graph.series[name]) > 1 else self._of_certain(name)
            )
        if isinstance(source, Gaussian):
            mean = np.mean(source.scenarios, axis=0) if source.scenarios else self.own_values(name)
            deviation = (
                np.std(source.scenarios, axis=0, ddof=1)
                if source.scenarios
                else np.sqrt(np.diag(source.covariance or []))
            )
            assert mean is not None
            limits = {
                end: np.clip(mean + sign * _ONE_IN_TWENTY * deviation, *source.limits)
                for end, sign in (("5 %", -1), ("95 %", 1))
            }
            reading = "The forecast, and the band that holds nine draws in ten while nothing is known yet."
            return [self._chart("series", name, reading, self.unit(name), ("Forecast", mean), limits)]
        own = self._of_certain(
            name,
            "The case's own values. Scenarios are drawn in their place, but for any known steps."
            if source
            else "",
        )
        history = getattr(source, "history", None)
        return [self._of_history(name, history), *own] if history else own

    def _of_history(self, name: str, history: History) -> Chart:
        values, zone = np.array(history.series[name], dtype=float), self.time.time_zone
        start = history.start.astimezone(ZoneInfo(zone))
        if history.period == "hour" or history.weeks_per_year:
            hours = np.full(
                len(values), 1.0 if history.period == "hour" else timedelta(365.2425) / timedelta(hours=52)
            )
        else:
            hours = (
                np.diff([advance(start, history.period, n).timestamp() for n in range(len(values) + 1)])
                / 3600
            )
        time, reading = TimeAxis.of(start, hours, zone), "The record that the scenarios are drawn from."
        traces, layout = (
            [line("History", values, line=_MAIN | {"width": 1})],
            time.layout(self.unit(name), showlegend=False),
        )
        return Chart("history", f"History of {name}", reading, traces, layout, time.table({name: values}))

    def _chart(
        self,
        key: str,
        title: str,
        reading: str,
        unit: str,
        main: tuple[str, Floats],
        limits: dict[str, Floats],
        behind: list[Trace] | None = None,
    ) -> Chart:
        shaded = band(" to ".join(limits).capitalize(), list(limits.values()), list(limits)) if limits else []
        traces = [*shaded, *(behind or []), line(*main, line=_MAIN)]
        columns = {
            f"{label} ({unit})" if unit else label: values for label, values in (main, *limits.items())
        }
        return Chart(
            key,
            title,
            reading,
            traces,
            self.time.layout(unit, showlegend=bool(limits)),
            self.time.table(columns),
        )

    def _slots(self, name: str) -> Floats | None:
        values = self.case.scenario_set.series.get(name)
        return None if values is None else spread(values, np.diff(self.timeline.first_slot))

    def _by_step(self, slots: Floats) -> Floats:
        if self.timeline.slots == self.timeline.steps:
            return slots
        energy = np.add.reduceat(slots * self.timeline.slot_hours, self.timeline.first_slot[:-1], axis=-1)
        means: Floats = energy / self.timeline.step_hours
        return means


def _errors(given: DemandSet) -> list[float | list[float]]:
    if given.band:
        return [given.band.low_mw, given.band.high_mw]
    if given.past_errors:
        return list(given.past_errors.errors_mw)
    return [each.error_mw for each in (given.graph.nodes if given.graph else given.scenarios or [])]
