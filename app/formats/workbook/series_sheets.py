"""The series of a case and its outcomes: as they stand if they are on its steps, or else converted."""

from dataclasses import dataclass, replace
from datetime import datetime

from app.formats.sheets import Cell, Grid, is_missing, is_number
from app.formats.workbook.by_step import StepReader
from app.formats.workbook.converting import Converter
from app.formats.workbook.entries import SeriesPlace
from app.formats.workbook.findings import UNREAD, Findings, Place
from app.formats.workbook.layout import BLOCK, STEP, TIME
from app.formats.workbook.points import Calendar, Point, Pointer, is_for_all
from app.formats.workbook.sheet import Sheet, Slot, Vocabulary, find_table
from app.formats.workbook.values import numbers_of
from app.model.series_import import SeriesOptions

Read = dict[str, tuple[object, SeriesPlace]]

_CLOCK = Vocabulary([TIME, STEP, BLOCK])
# With any other option, the values do not stand for themselves.
_PLAIN_OPTIONS = {"decimal", "date_order", "fill", "time_zone"}


@dataclass
class SeriesReader:
    calendar: Calendar | None
    """None if the horizon has faults."""
    converter: Converter
    found: Findings

    def of_grid(self, grid: Grid, options: SeriesOptions) -> Read | None:
        """None if not even the names can be read."""
        trial = Findings()
        sheet = find_table(grid, _CLOCK, trial, not_series=())
        if sheet is None or not _is_in_our_form(sheet, trial):
            return self._converted(grid, options)
        self.found.faults += trial.faults
        self.found.notes += trial.notes
        pointer = Pointer(sheet, numbers_of(sheet, options.decimal, self.found), self.found)
        return self.of_rows(pointer, sheet.rows, options, is_outcome=False)

    def of_rows(self, pointer: Pointer, rows: list[int], options: SeriesOptions, *, is_outcome: bool) -> Read:
        sheet, calendar = pointer.sheet, self.calendar
        cells = sheet.grid.rows
        names = [name for name, at in sheet.series.items() if any(cells[row][at] != "" for row in rows)]
        if not pointer.has(TIME, rows):
            points = pointer.by_number(rows)
            steps = 1 + max((point.step or 0 for point in points or ()), default=0)
            return self._as_they_stand(pointer, names, points, steps)
        if calendar is None:
            return self._as_they_stand(pointer, names, None, 0)
        times = dict(zip(rows, pointer.column(TIME, rows), strict=True))
        whole = [row for row, cell in times.items() if is_for_all(cell) or (is_outcome and cell == "")]
        constant = [name for name in names if any(cells[row][sheet.series[name]] != "" for row in whole)]
        varying, timed = [name for name in names if name not in constant], sorted(set(rows) - set(whole))
        has_blocks = pointer.has(BLOCK, rows)
        try:
            instants = pointer.instants(rows, calendar, options)
        except ValueError as error:
            if has_blocks:
                self.found.fault(sheet.place(sheet.header_row, Slot(TIME)), str(error))
                return self._as_they_stand(pointer, names, None, 0)
            instants = {}
        starts = {row: instants.get(times[row]) for row in timed}
        if has_blocks or not varying or self._is_on_steps(sheet, varying, starts, options):
            names = names if is_outcome else self._without_idle_gaps(sheet, names, varying, timed, has_blocks)
            points = pointer.by_time(rows, instants, calendar)
            return self._as_they_stand(pointer, names, points, len(calendar.steps))
        read = self._as_they_stand(pointer, constant, [Point(None, None, row) for row in rows], 0)
        part, true_rows = _part(sheet, varying, timed)
        converted = self._converted(part, options, true_rows)
        return read | (converted or self._as_they_stand(pointer, varying, None, 0))

    def _is_on_steps(
        self, sheet: Sheet, names: list[str], starts: dict[int, datetime | None], options: SeriesOptions
    ) -> bool:
        assert self.calendar is not None
        if len(starts) != len(self.calendar.steps) or set(starts.values()) != self.calendar.steps.keys():
            return False
        if options.model_fields_set - _PLAIN_OPTIONS:
            return False
        if any(name in sheet.with_units for name in names):
            return False
        return not (options.fill and any(_has_gap(sheet, name, list(starts)) for name in names))

    def _without_idle_gaps(
        self, sheet: Sheet, names: list[str], varying: list[str], rows: list[int], has_blocks: bool
    ) -> list[str]:
        """A gap, or text, is a fault only in a series that the case needs."""
        idle = [] if has_blocks else [name for name in varying if not self.converter.use_of(name)]
        cells = sheet.grid.rows
        idle = [name for name in idle if not all(is_number(cells[row][sheet.series[name]]) for row in rows)]
        self.converter.leave_out(sheet.grid, idle)
        return [name for name in names if name not in idle]

    def _as_they_stand(
        self, pointer: Pointer, names: list[str], points: list[Point] | None, steps: int
    ) -> Read:
        sheet = pointer.sheet
        if points is None:
            return {name: (UNREAD, SeriesPlace(Place(sheet.grid, header=name))) for name in names}
        for name in sheet.with_units.intersection(names):
            at = Place(sheet.grid, sheet.header_row, sheet.series[name], name)
            self.found.fault(
                at,
                "names a unit, but these rows are not converted; remove it, or put the name in quotes",
            )
        rows = [point.row for point in points]
        may_fill = pointer.has(TIME, rows) and not pointer.has(BLOCK, rows)
        reader = StepReader(sheet, pointer.numbers, self.found, may_fill)
        return {name: reader.read(name, points, steps) for name in names}

    def _converted(self, grid: Grid, options: SeriesOptions, rows: list[int] | None = None) -> Read | None:
        if self.calendar is None:
            return None
        horizon = self.calendar.horizon
        options = options.model_copy(update={"time_zone": options.time_zone or horizon.time_zone})
        made = self.converter.convert(
            grid, options, lambda table, units, names: table.on_steps(horizon, units, names), rows
        )
        if made is None:
            return None
        series, names = made
        self.found.note(grid, "it was resampled to the case's steps.")
        return {use: (series[name], SeriesPlace(Place(grid, header=name))) for name, use in names.items()}


def _is_in_our_form(sheet: Sheet, trial: Findings) -> bool:
    """It starts with `time` or `step`. One with a title, which may name a unit, is an export if it can be."""
    places = {slot.column: place for slot, place in sheet.slots.items()}
    first = min(places.get(TIME, sheet.grid.width), places.get(STEP, sheet.grid.width))
    if first > min(sheet.series.values(), default=first):
        return False
    times = [sheet.cell(row, Slot(TIME)) for row in sheet.rows]
    if TIME not in places or BLOCK in places or any(map(is_for_all, times)):
        return True
    return not (trial.faults or trial.notes or STEP in places or "" in times)


def _has_gap(sheet: Sheet, name: str, rows: list[int]) -> bool:
    return any(is_missing(sheet.grid.rows[row][sheet.series[name]]) for row in rows)


def _part(sheet: Sheet, names: list[str], rows: list[int]) -> tuple[Grid, list[int]]:
    """These rows and series under their header, with each column in its place."""
    kept, rows = {sheet.slots[Slot(TIME)], *(sheet.series[name] for name in names)}, [sheet.header_row, *rows]
    cells: list[list[Cell]] = [
        [cell if at in kept else "" for at, cell in enumerate(sheet.grid.rows[row])] for row in rows
    ]
    return replace(sheet.grid, rows=cells, merged=[], notes=[]), rows
