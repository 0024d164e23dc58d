"""Which step and block each row of series is for."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from app.formats.series.zones import zone_named
from app.formats.sheets import Cell, Numbers, text_of
from app.formats.workbook.clock import instant, read_times
from app.formats.workbook.columns import Column
from app.formats.workbook.findings import Findings
from app.formats.workbook.layout import ALL_STEPS, BLOCK, STEP, TIME
from app.formats.workbook.sheet import Sheet, Slot
from app.formats.workbook.values import value_of
from app.model.checks.wording import counted, shown
from app.model.scenario_set import Horizon
from app.model.series_import import SeriesOptions
from app.model.timeline import Timeline


class Point(NamedTuple):
    """With no step it is for every step, and with no block for the whole step."""

    step: int | None
    block: int | None
    row: int


class Calendar:
    def __init__(self, horizon: Horizon) -> None:
        timeline = Timeline.of(horizon)
        self.horizon = horizon
        self.zone = ZoneInfo(horizon.time_zone)
        self.steps = {start: step for step, start in enumerate(timeline.step_starts())}
        self._span = timeline.start, timeline.start + timedelta(hours=timeline.elapsed_hours[-1])

    def covers(self, moment: datetime) -> bool:
        return self._span[0] <= moment < self._span[1]


def is_for_all(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() == ALL_STEPS


@dataclass
class Pointer:
    sheet: Sheet
    numbers: Numbers
    found: Findings

    def column(self, column: Column, rows: list[int]) -> list[Cell]:
        if (place := self.sheet.slots.get(Slot(column))) is None:
            return [""] * len(rows)
        return [self.sheet.grid.rows[row][place] for row in rows]

    def has(self, column: Column, rows: list[int]) -> bool:
        return any(cell != "" for cell in self.column(column, rows))

    def by_number(self, rows: list[int]) -> list[Point] | None:
        steps, blocks = self._counted(STEP, rows), self._counted(BLOCK, rows)
        return None if steps is None or blocks is None else self._points(steps, blocks, rows)

    def instants(
        self, rows: list[int], calendar: Calendar, options: SeriesOptions
    ) -> dict[Cell, datetime | None]:
        """Of the times in these rows. Raises `ValueError` if they cannot be read."""
        cells = [
            cell for cell in dict.fromkeys(self.column(TIME, rows)) if cell != "" and not is_for_all(cell)
        ]
        zone = zone_named(options.time_zone) if options.time_zone else calendar.zone
        moments = read_times(cells, options.date_order)
        return {cell: instant(moment, zone) for cell, moment in zip(cells, moments, strict=True)}

    def by_time(
        self, rows: list[int], instants: dict[Cell, datetime | None], calendar: Calendar
    ) -> list[Point] | None:
        steps: dict[int, int | None] = {}
        for row, cell in zip(rows, self.column(TIME, rows), strict=True):
            moment = instants.get(cell)
            if cell == "" or is_for_all(cell) or moment in calendar.steps:
                steps[row] = None if moment is None else calendar.steps[moment]
            elif moment is None or calendar.covers(moment):
                problem = "needs its offset, as the clocks change" if moment is None else "starts no step"
                self.found.fault(self.sheet.place(row, Slot(TIME)), f"{shown(text_of(cell))} {problem}")
                return None
        if outside := len(rows) - len(steps):
            self.found.note(self.sheet.grid, f"{counted(outside, 'row')} outside the horizon left out.")
        blocks = self._counted(BLOCK, list(steps))
        return None if blocks is None else self._points(list(steps.values()), blocks, list(steps))

    def _points(
        self, steps: list[int | None], blocks: list[int | None], rows: list[int]
    ) -> list[Point] | None:
        points = list(map(Point, steps, blocks, rows))
        for point in points:
            if point.step is None and point.block is not None:
                self.found.fault(self.sheet.place(point.row, Slot(BLOCK)), "needs the step that it is in")
                return None
        return points

    def _counted(self, column: Column, rows: list[int]) -> list[int | None] | None:
        """They may count from 1."""
        counts: list[int | None] = []
        for row, cell in zip(rows, self.column(column, rows), strict=True):
            try:
                count = None if cell == "" or is_for_all(cell) else value_of(cell, column, self.numbers)
            except ValueError as error:
                self.found.fault(self.sheet.place(row, Slot(column)), str(error))
                return None
            counts.append(count if isinstance(count, int) else None)
        first = min((count for count in counts if count is not None), default=0)
        return [count and count - 1 for count in counts] if first == 1 else counts
