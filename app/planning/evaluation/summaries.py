"""Turns each decision and price, over all scenarios, into the schedule, bands and tables of a result."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.model.arrays import Floats
from app.model.result import Band
from app.planning.evaluation.audit.tolerance import unit_of
from app.planning.evaluation.columns import WHOLE_STEP, Columns, Layout
from app.planning.evaluation.distribution import STATISTICS, Running, describe
from app.planning.evaluation.tables import LongTable, Table
from app.planning.plan import Key

Schedule = dict[str, dict[str, dict[str, list[int] | list[float]]]]

_LONG_LIST = 2000


def with_step_means(layout: Layout, values: Floats, columns: Columns) -> Floats:
    """A column for each step, and then one for each block of the steps that have several."""
    if columns is not layout.slots or not layout.has_blocks:
        return values
    return np.hstack([layout.step_mean(values), values[:, layout.slots.block != WHOLE_STEP]])


class Summaries:
    """Takes one array at a time, so that only one need be unpacked.

    Where an array holds only some of the paths, `of_all` gives the means and extremes of them all.
    """

    def __init__(self, layout: Layout, weights: Floats) -> None:
        self._layout, self._weights = layout, weights
        self._block_columns = layout.slots[np.flatnonzero(layout.slots.block != WHOLE_STEP)]
        self.schedule: Schedule = {}
        self.storage: dict[str, Band] = {}
        self.water_values: dict[str, Band] = {}
        self.zone_prices: dict[str, Band] = {}
        self.reserve_prices: dict[str, Band] = {}
        self._schedule = LongTable(layout.timeline, Key._fields, ["value"])
        self._operation = LongTable(layout.timeline, Key._fields, STATISTICS)
        self._water_values = LongTable(layout.timeline, ("kind", "name", "unit"), STATISTICS)
        self._zone_prices = LongTable(layout.timeline, ("zone", "unit"), STATISTICS)
        self._reserve_prices = LongTable(layout.timeline, ("reserve", "unit"), STATISTICS)

    def add_decision(self, key: Key, values: Floats, columns: Columns, of_all: Running | None = None) -> None:
        by_step = self._describe(self._operation, key, values, columns, of_all)
        if key.quantity.startswith("storage_"):
            self.storage[key.name] = _band(unit_of(key.quantity), by_step)

    def add_to_schedule(self, key: Key, values: Floats, columns: Columns, stages: int) -> None:
        """Takes the first stages of one path."""
        if certain := columns.until(stages):
            self._schedule.add(key, certain, {"value": values[: len(certain)] + 0.0})
            means = self._by_step(values, columns)[: len(self._layout.steps.until(stages))] + 0.0
            listed = _listed(means.astype(int) if key.quantity == "on" else means)
            self.schedule.setdefault(key.kind, {}).setdefault(key.name, {})[key.quantity] = listed

    def add_price(self, key: Key, values: Floats, columns: Columns, of_all: Running | None = None) -> None:
        unit = f"per {unit_of(key.quantity)}"
        if key.kind == "zones":
            by_step = self._describe(self._zone_prices, (key.name, unit), values, columns, of_all)
            self.zone_prices[key.name] = _band(unit, by_step)
        elif key.kind == "reserves":
            by_step = self._describe(self._reserve_prices, (key.name, unit), values, columns, of_all)
            self.reserve_prices[key.name] = _band(unit, by_step)
        else:
            by_step = self._describe(self._water_values, (key.kind, key.name, unit), values, columns, of_all)
            self.water_values[key.name] = _band(unit, by_step)

    def tables(self) -> dict[str, Table]:
        tables = {
            "schedule": ("The decisions that do not depend on the future, by block.", self._schedule),
            "operation": ("Every decision over the scenarios, by step and by block.", self._operation),
            "water_values": ("What one more unit in each store would save, by step.", self._water_values),
            "zone_prices": ("What one more MWh of demand would cost, by step and block.", self._zone_prices),
            "reserve_prices": ("What one more MW of reserve for an hour would cost.", self._reserve_prices),
        }
        return {name: Table(description, table.build()) for name, (description, table) in tables.items()}

    def _describe(
        self,
        table: LongTable,
        names: tuple[str, ...],
        values: Floats,
        columns: Columns,
        of_all: Running | None,
    ) -> dict[str, Floats]:
        """A step gets a row beside its blocks, as its quantiles cannot be worked out from theirs."""
        values, steps = with_step_means(self._layout, values, columns), self._layout.steps
        statistics = describe(values, self._weights) | (of_all.statistics() if of_all else {})
        if values.shape[1] == len(steps):
            table.add(names, steps, statistics)
            return statistics
        by_step = {name: row[: len(steps)] for name, row in statistics.items()}
        table.add(names, steps, by_step)
        table.add(names, self._block_columns, {name: row[len(steps) :] for name, row in statistics.items()})
        return by_step

    def _by_step(self, values: Floats, columns: Columns) -> Floats:
        return self._layout.step_mean(values) if columns is self._layout.slots else values


def _listed(values: NDArray[Any]) -> list[Any]:
    """Plants stay at a limit for long. A run of equal values shares one object, as making it is the cost."""
    if len(values) > _LONG_LIST:
        starts = np.append(0, np.flatnonzero(values[1:] != values[:-1]) + 1)
        values = np.repeat(values[starts].astype(object), np.diff(starts, append=len(values)))
    listed: list[Any] = values.tolist()
    return listed


def _band(unit: str, statistics: dict[str, Floats]) -> Band:
    def listed(name: str) -> list[float | None]:
        values = statistics[name] + 0.0
        return _listed(
            np.where(np.isnan(values), np.array(None), values) if np.isnan(values).any() else values
        )

    return Band(unit=unit, mean=listed("mean"), p05=listed("p05"), p50=listed("p50"), p95=listed("p95"))
