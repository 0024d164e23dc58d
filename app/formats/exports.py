"""Tables as CSV, Excel and Parquet files, in which text stays text."""

import io
import math
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any, Literal
from zoneinfo import ZoneInfo

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet
import xlsxwriter

TableFormat = Literal["csv", "xlsx", "parquet"]

FORMULA_START = r"^(\s*[=+\-@])"
ROWS_PER_SHEET = 2**20 - 1  # Excel's limit, less the header


def table_bytes(table: pa.Table, format: TableFormat, name: str = "table", time_zone: str = "UTC") -> bytes:
    """Only a workbook uses the name and the time zone."""
    if format == "xlsx":
        return workbook_bytes({name: table}, time_zone)
    sink = pa.BufferOutputStream()
    if format == "parquet":
        pyarrow.parquet.write_table(table, sink, compression="zstd")
    else:
        names = _as_text(pa.array(table.column_names, pa.string())).to_pylist()
        pyarrow.csv.write_csv(pa.table([_for_csv(column) for column in table.columns], names=names), sink)
    return bytes(sink.getvalue().to_pybytes())


def _for_csv(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_timestamp(column.type):
        return pc.strftime(column.cast(pa.timestamp("s"), safe=False), "%Y-%m-%dT%H:%M:%SZ")
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    is_text = pa.types.is_string(column.type) or pa.types.is_large_string(column.type)
    return _as_text(column) if is_text else column


def _as_text(texts: pa.ChunkedArray) -> pa.ChunkedArray:
    """What a spreadsheet would run as a formula gets a leading apostrophe."""
    return pc.replace_substring_regex(texts, FORMULA_START, r"'\1")


def workbook_bytes(tables: Mapping[str, pa.Table], time_zone: str = "UTC") -> bytes:
    """A sheet for each table. One that is too long for Excel goes on in `name (2)` and so on."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True, "use_zip64": True}) as book:
        styles = {
            "header": book.add_format({"bold": True, "bottom": 1}),
            "time": book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
        }
        for name, table in tables.items():
            for part, first in enumerate(range(0, max(len(table), 1), ROWS_PER_SHEET), 1):
                sheet = book.add_worksheet(name if part == 1 else f"{name} ({part})")
                _fill(sheet, _with_clock_times(table.slice(first, ROWS_PER_SHEET), time_zone), styles)
    return file.getvalue()


def _with_clock_times(table: pa.Table, time_zone: str) -> pa.Table:
    """Excel has no time zones, so each header names one. UTC stays, as a local hour may occur twice."""
    columns = []
    for name, column in zip(table.column_names, table.columns, strict=True):
        if pa.types.is_timestamp(column.type):
            columns += [
                (f"{name} ({zone})", _clock(column, zone)) for zone in dict.fromkeys([time_zone, "UTC"])
            ]
        else:
            columns.append((name, column))
    return pa.table([column for _, column in columns], names=[name for name, _ in columns])


def _clock(instants: pa.ChunkedArray, time_zone: str) -> pa.ChunkedArray:
    """By `zoneinfo`, since Arrow's own rules know no summer time after 2037."""
    distinct, zone = pc.unique(instants).drop_null(), ZoneInfo(time_zone)
    local = [each.astimezone(zone).replace(tzinfo=None) for each in distinct.to_pylist()]
    return pa.array(local, pa.timestamp("us")).take(pc.index_in(instants, distinct))


def _fill(sheet: Any, table: pa.Table, styles: Mapping[str, Any]) -> None:
    for place, name in enumerate(table.column_names):
        sheet.write_string(0, place, name, styles["header"])
        sheet.set_column(place, place, max(len(name) + 4, 17))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), table.num_columns - 1)

    def write_time(row: int, place: int, time: datetime) -> None:
        if time.year > 1900:
            sheet.write_datetime(row, place, time, styles["time"])
        else:  # before Excel's calendar
            sheet.write_string(row, place, time.isoformat(" "))

    def write_number(row: int, place: int, number: float) -> None:
        if math.isfinite(number):
            sheet.write_number(row, place, number)
        elif math.isinf(number):
            sheet.write_string(row, place, str(number))

    # Never `write`, which makes formulas and links of text.
    writers: dict[type, Callable[[int, int, Any], object]] = {
        str: sheet.write_string,
        bool: sheet.write_boolean,
        int: sheet.write_number,
        float: write_number,
        datetime: write_time,
    }
    row = 0
    for batch in table.to_batches(10_000):
        for values in zip(*(column.to_pylist() for column in batch.columns), strict=True):
            row += 1
            for place, value in enumerate(values):
                if value is not None:
                    writers[type(value)](row, place, value)
