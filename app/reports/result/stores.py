"""What is in store, and what it is worth."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from app.model.arrays import Floats
from app.model.checks.wording import counted
from app.model.rules.rolling import uncertain_series
from app.model.stores import ReservoirGroup, Store
from app.model.timeline import Timeline, spread
from app.reports.chart import GREEN, GREY, INDIGO, INK, RED, Chart, drawn, tint
from app.reports.numbers import amount, figure
from app.reports.result.bands import SPREAD, columns_of, fan
from app.reports.result.study import Study
from app.reports.section import Choice, Listing, Section
from app.reports.time_axis import line
from app.reports.wording import raised


class Stores:
    def __init__(self, study: Study) -> None:
        self._study, self._result = study, study.result
        system, state = study.case.system, study.case.scenario_set.initial_state
        self._rules: dict[str, Store] = {name: store for _, name, store in system.stores()}
        self._start = {name: state.storage(kind, name) for kind, name, _ in system.stores()}
        self._rules |= system.reservoir_groups
        self._start |= {name: self._group_start(group) for name, group in system.reservoir_groups.items()}
        self._names = largest_first(
            {name: (each.unit, each.mean) for name, each in self._result.storage.items()}
        )

    def storage_section(self) -> Section:
        study, names = self._study, self._names
        if not names:
            return Section("storage", "Storage")
        shown = study.some(names, study.store)
        lead = f"At the end of each step. {SPREAD * study.is_spread}"
        return Section(
            "storage",
            "Storage",
            lead + _which(len(shown), len(names), study.store in names),
            small_charts=[self._storage(name) for name in shown],
            wide_listings=[self._overview()],
            choice=self._choice(names),
        )

    def value_section(self) -> Section:
        study, values = self._study, self._result.water_values
        names = [name for name in self._names if name in values]
        shown, charts = study.some(names, study.store), []
        for name in shown:
            unit = f"Money {values[name].unit}"
            data = study.time.table(columns_of(values[name], values[name].unit))
            traces, layout = fan(values[name], "Water value", GREEN), study.time.layout(unit, 260, _FROM_ZERO)
            charts.append(
                Chart(self._key("water-value", name), f"Water value of {name}", "", traces, layout, data)
            )
        lead = (
            "What one more unit in store would save. Release water when it earns more than this. "
            f"{SPREAD * study.is_spread}{_which(len(shown), len(names), study.store in names)}"
        )
        return Section(
            "water-values",
            "Water values",
            lead * bool(charts),
            small_charts=charts,
            choice=self._choice(names),
        )

    def _choice(self, names: list[str]) -> Choice | None:
        if len(self._study.some(names, "")) == len(names) and not self._study.store:
            return None
        return Choice("store", "Store", "The largest", sorted(names), self._study.store)

    def _key(self, word: str, name: str) -> str:
        return f"{word}-{self._names.index(name) + 1}"

    def _group_start(self, group: ReservoirGroup) -> float:
        rates = group.mwh_per_hm3 | dict.fromkeys(group.energy_reservoirs, 1.0)
        return sum(rate * self._start[name] for name, rate in rates.items())

    def _storage(self, name: str) -> Chart:
        time, values, rules = self._study.time, self._result.storage[name], self._rules[name]
        traces, columns, unknown = [], columns_of(values, values.unit), []
        for label, quantity, style in _limits(rules):
            if (level := self._by_step(quantity)) is None:
                unknown.append(label.lower())
            elif label != "Minimum" or level.any():
                traces.append(line(label, [level[0], *level], True, **style))
                columns[f"{label.lower()} ({values.unit})"] = level
        traces += fan(values, "Storage", start=self._start[name])
        if rules.final_target and (target := self._by_step(rules.final_target.level)) is not None:
            point = {"x": [time.edges[-1]], "y": drawn(target[-1:]), "cliponaxis": False, "hoverinfo": "skip"}
            marker = {"symbol": "diamond", "size": 9, "color": INK}
            traces.append(
                {"type": "scatter", "mode": "markers", "name": "Final target", "marker": marker} | point
            )
            columns[f"final target ({values.unit})"] = np.append(np.full(len(target) - 1, np.nan), target[-1])
        reading = f"Not drawn, as they differ by scenario: {', '.join(unknown)}." if unknown else ""
        layout, data = time.layout(values.unit, 280, _FROM_ZERO), time.table(columns, at_ends=True)
        return Chart(self._key("storage", name), f"Storage in {name}", reading, traces, layout, data)

    def _by_step(self, quantity: float | str) -> Floats | None:
        """None if it is uncertain. A periodic policy may run past its case's last step."""
        steps = len(self._result.steps)
        if not isinstance(quantity, str):
            return np.full(steps, quantity)
        if quantity in self._uncertain:
            return None
        scenario_set = self._study.case.scenario_set
        if quantity not in scenario_set.series:
            return None
        first_slot = Timeline.of(scenario_set.horizon).first_slot
        known = spread(scenario_set.series[quantity], np.diff(first_slot))[first_slot[:-1]][:steps]
        return np.append(known, np.full(steps - len(known), np.nan))

    @cached_property
    def _uncertain(self) -> list[str]:
        return uncertain_series(self._study.case)

    def _overview(self) -> Listing:
        rows = []
        for name in self._names:
            storage, value = self._result.storage[name], self._result.water_values.get(name)
            means = [each for each in storage.mean if each is not None]
            now = "-" if value is None or value.mean[0] is None else figure(value.mean[0])
            rows.append(
                [
                    name,
                    raised(storage.unit),
                    *map(amount, (self._start[name], min(self._start[name], *means), means[-1])),
                    now,
                ]
            )
        lowest, end = (
            ("Lowest mean", "Mean at the end") if self._study.is_spread else ("Lowest", "At the end")
        )
        columns = ["Store", "Unit", "At the start", lowest, end, "Value now, per unit"]
        return Listing("All stores", columns, rows, range(2, 6))


_FROM_ZERO = {"rangemode": "tozero"}


def largest_first(stores: dict[str, tuple[str, list[float | None]]]) -> list[str]:
    """Each has a unit and its levels. A store is measured against the largest in its own unit."""
    size = {name: max(abs(level or 0.0) for level in levels) for name, (_, levels) in stores.items()}
    largest: dict[str, float] = {}
    for name, (unit, _) in stores.items():
        largest[unit] = max(largest.get(unit, 0.0), size[name])
    return sorted(stores, key=lambda name: -size[name] / (largest[stores[name][0]] or 1.0))


def _which(shown: int, every: int, is_chosen: bool) -> str:
    return (
        f" These are the {shown} largest of {counted(every, 'store')}."
        if shown < every and not is_chosen
        else ""
    )


def _limits(rules: Store) -> Iterator[tuple[str, float | str, dict[str, object]]]:
    for place, zone in enumerate(rules.min_zones, 1):
        label = f"Minimum zone {place}" if len(rules.min_zones) > 1 else "Minimum zone"
        style = {"color": RED, "width": 1, "dash": "dash"}
        yield label, zone.level, {"line": style, "fill": "tozeroy", "fillcolor": tint(RED, 0.08)}
    for place, limit in enumerate(rules.flood_limits, 1):
        label = f"Flood limit {place}" if len(rules.flood_limits) > 1 else "Flood limit"
        yield label, limit.level, {"line": {"color": INDIGO, "width": 1, "dash": "dashdot"}}
    yield "Minimum", rules.min, {"line": {"color": GREY, "width": 1.5, "dash": "dot"}}
    if rules.max is not None:
        yield "Maximum", rules.max, {"line": {"color": GREY, "width": 1.5, "dash": "longdash"}}
