"""`headrace import series`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli.commands import arguments as take
from app.cli.exits import explained

STEPS = "minutes as in 15min, or hour, day, week, month, quarter or year"


def _flag(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help)


def import_series(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="CSV, Excel or Parquet, perhaps in a zip.")],
    out: Annotated[Path, _flag("SERIES.csv", "The clean CSV to write.")],
    time_zone: Annotated[
        str | None,
        _flag("TZ", "The clock of times with no offset, as in Europe/Berlin or UTC+10.", "--timezone"),
    ] = None,
    sheet: Annotated[str | None, _flag("NAME", "The sheet of a workbook, or the file in an archive.")] = None,
    encoding: take.Encoding = None,
    decimal: take.Decimal = None,
    date_order: take.DateOrder = None,
    stamps: Annotated[str | None, _flag("start|end", "Which end of its step a row's time is.")] = None,
    step: Annotated[str | None, _flag("LENGTH", f"The file's steps: {STEPS}.")] = None,
    header_row: Annotated[int | None, _flag("N", "The row that names the series.")] = None,
    columns: Annotated[
        list[str] | None, _flag("NAME", "A series to keep. May be repeated.", "--column")
    ] = None,
    missing: Annotated[
        list[str] | None, _flag("MARK", "A mark for a missing value. May be repeated.")
    ] = None,
    unit: Annotated[str | None, _flag("UNIT", "The unit of the file's values.", "--unit")] = None,
    to_unit: Annotated[str | None, _flag("UNIT", "Convert to this unit, such as MW or m3/s.")] = None,
    resample: Annotated[str | None, _flag("LENGTH", "Convert to steps of this length.")] = None,
    fill: take.Fill = None,
) -> None:
    """Turn time series, as they were saved, into a clean CSV.

    It says what was understood, and what is missing.
    """
    options = {name: value for name, value in locals().items() if name not in ("file", "out")}
    from app.cli.series import write_series

    flags = take.flags(*options) | {"time_zone": "--timezone", "columns": "--column"}
    given = {name: value for name, value in options.items() if value not in (None, [])}
    with explained(flags):
        write_series(file, out, given, flags)
