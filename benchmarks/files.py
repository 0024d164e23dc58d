"""Reading files: how the time grows with their size, and how soon one that is too large is refused.

The files are synthetic. Times are those of the processor, with the process that reads workbooks.
"""

import gzip
import io
import os
import zipfile
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import xlsxwriter

from app.formats.exports import table_bytes
from app.formats.series import read_series
from app.formats.sheets.limits import MOST_BYTES, MOST_CELLS
from app.model.faults import InvalidInputError
from app.model.series_import import SeriesOptions
from benchmarks.measure import run_parts

ZONE = "Europe/Berlin"
HOURS, SERIES = 8760, 4


def _table(hours: int, series: int = SERIES) -> pa.Table:
    starts = [datetime(2015, 1, 1, tzinfo=UTC) + timedelta(hours=hour) for hour in range(hours)]
    values = np.random.default_rng(0).integers(10**5, 10**7, (series, hours)) / 100
    return pa.table({"start": starts, **{f"zone {at}": column for at, column in enumerate(values)}})


def _local(hours: int, is_long: bool) -> bytes:
    """Local time, semicolons and decimal commas."""
    table, marks = _table(hours), str.maketrans(".,", ",.")
    names = table.column_names[1:]
    lines = ["Datum;Zeit;" + ("Name;Wert" if is_long else ";".join(names))]
    for start, *values in zip(*table.to_pydict().values(), strict=True):
        time = f"{start.astimezone(ZoneInfo(ZONE)):%d.%m.%Y;%H:%M}"
        cells = [f"{value:,.2f}".translate(marks) for value in values]
        rows = [f"{name};{cell}" for name, cell in zip(names, cells, strict=True)]
        lines += [f"{time};{row}" for row in (rows if is_long else [";".join(cells)])]
    return "\r\n".join(lines).encode("utf-16")


FILES: dict[str, Callable[[int], bytes]] = {
    "clean CSV": lambda size: table_bytes(_table(size * HOURS), "csv"),
    "CSV in local time": lambda size: _local(size * HOURS, is_long=False),
    "long CSV": lambda size: _local(size * HOURS, is_long=True),
    "CSV of many series": lambda size: table_bytes(_table(168, size * 200), "csv"),
    "Excel": lambda size: table_bytes(_table(size * HOURS), "xlsx"),
    "Parquet": lambda size: table_bytes(_table(size * HOURS), "parquet"),
}


def _seconds(data: bytes) -> float:
    before = sum(os.times()[:4])
    read_series(data, "series", SeriesOptions(time_zone=ZONE)).csv()
    return sum(os.times()[:4]) - before


def growth() -> None:
    print("| file | usual size, s | ten times that, s | ratio |\n|---|---|---|---|")
    for name, made in FILES.items():
        usual = made(1)
        small, large = min(_seconds(usual) for _ in range(3)), _seconds(made(10))
        print(f"| {name} | {small:.2f} | {large:.2f} | {large / small:.1f} |", flush=True)


def _zip() -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("series.csv", b"0" * (MOST_BYTES + 1))
    return file.getvalue()


def _far_cell() -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        book.add_worksheet().write("XFD1048576", 1)
    return file.getvalue()


TOO_LARGE: dict[str, Callable[[], bytes]] = {
    "zip": _zip,
    "gzip": lambda: gzip.compress(b"0" * 2**24) * 1000,
    "Parquet": lambda: table_bytes(pa.table({"x": np.zeros(MOST_CELLS + 1, dtype=np.int8)}), "parquet"),
    "Excel with one far cell": _far_cell,
}


def refusals() -> None:
    print("| file | kB | refused in, s | message |\n|---|---|---|---|")
    for name, made in TOO_LARGE.items():
        data, before = made(), sum(os.times()[:4])
        try:
            read_series(data, "series")
        except InvalidInputError as error:
            print(f"| {name} | {len(data) // 1000:,} | {sum(os.times()[:4]) - before:.2f} | {error} |")
        else:
            raise SystemExit(f"the {name} file was not refused")


if __name__ == "__main__":
    run_parts(__doc__, {"growth": growth, "refusals": refusals})
