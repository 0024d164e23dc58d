"""The record of a recipe's source, from a history sheet."""

from collections.abc import Mapping
from itertools import islice
from typing import Any
from zoneinfo import ZoneInfo

from app.formats.sheets import Grid, is_missing
from app.formats.workbook.clock import instant, period_starts, plain_time
from app.formats.workbook.converting import Converter
from app.formats.workbook.entries import SeriesPlace
from app.formats.workbook.findings import Findings, Place
from app.formats.workbook.initial import Document
from app.formats.workbook.layout import SERIES, TIME
from app.formats.workbook.sheet import Sheet, Slot, Vocabulary, find_table
from app.formats.workbook.values import number_of, numbers_of
from app.model.checks.wording import counted, shown
from app.model.series_import import SeriesOptions

Record = tuple[Document, dict[str, SeriesPlace]]


def read_record(
    grid: Grid, given: Mapping[str, Any], zone: ZoneInfo, options: SeriesOptions, converter: Converter
) -> Record | None:
    """`given` is what the source's row says of it."""
    trial = Findings()
    sheet = find_table(grid, Vocabulary([TIME]), trial, not_series=())
    is_plain = not (trial.faults or trial.notes or options.model_fields_set - {"decimal", "date_order"})
    if sheet and sheet.series and is_plain and (start := _start_if_on_periods(sheet, given, zone)):
        series, places = _as_it_stands(sheet, options, converter.found)
        return {**given, "start": start, SERIES: series}, places
    options = options.model_copy(update={"time_zone": options.time_zone or zone.key})
    made = converter.convert(
        grid, options, lambda table, units, names: table.history(given.get("period"), units, names)
    )
    if made is None:
        return None
    history, names = made
    document = history.model_dump(mode="json", exclude_none=True) | dict(given)
    document[SERIES] = {use: history.series[name] for name, use in names.items()}
    return document, {name: SeriesPlace(Place(grid, header=name)) for name in document[SERIES]}


def _start_if_on_periods(sheet: Sheet, given: Mapping[str, Any], zone: ZoneInfo) -> str | None:
    moments = [moment for row in sheet.rows if (moment := plain_time(sheet.cell(row, Slot(TIME))))]
    if not (moments and len(moments) == len(sheet.rows) and "period" in given) or sheet.with_units:
        return None
    start = moments[0].replace(tzinfo=moments[0].tzinfo or zone)
    try:
        starts = period_starts(start, given["period"], "weeks_per_year" in given, zone)
        expected = [instant(each, zone) for each in islice(starts, len(moments))]
    except (OverflowError, ValueError):
        return None
    return start.isoformat() if expected == [instant(moment, zone) for moment in moments] else None


def _as_it_stands(sheet: Sheet, options: SeriesOptions, found: Findings) -> Record:
    numbers, grid = numbers_of(sheet, options.decimal, found), sheet.grid

    def value(row: int, name: str) -> object:
        cell = grid.rows[row][sheet.series[name]]
        try:
            return None if is_missing(cell) else number_of(cell, numbers)
        except ValueError as error:
            return found.fault(Place(grid, row, sheet.series[name], name), str(error))

    series = {name: [value(row, name) for row in sheet.rows] for name in sheet.series}
    for name, values in series.items():
        if gaps := values.count(None):
            found.note(grid, f"{shown(name)} has {counted(gaps, 'gap')}.")
    rows: dict[tuple[int | None, int | None], int] = {(n, None): row for n, row in enumerate(sheet.rows)}
    return series, {
        name: SeriesPlace(Place(grid, sheet.header_row, at, name), rows) for name, at in sheet.series.items()
    }
