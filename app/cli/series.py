"""The command `headrace import series`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli.exits import explained, printable, tell

if TYPE_CHECKING:
    from app.model.series_import import SeriesReport

_STEPS = "minutes as in 15min, or hour, day, week, month, quarter or year"
_MOST_GAPS = 10
_OPTIONS = "sheet encoding decimal date_order stamps step header_row missing unit to_unit resample fill"
_FLAGS = {name: "--" + name.replace("_", "-") for name in _OPTIONS.split()}
_FLAGS |= {"time_zone": "--timezone", "columns": "--column"}


def _flag(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


def series(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="CSV, Excel or Parquet, perhaps in a zip.")],
    out: Annotated[Path, _flag("SERIES.csv", "The clean CSV to write.")],
    time_zone: Annotated[
        str | None,
        _flag("TZ", "The clock of times with no offset, as in Europe/Berlin or UTC+10.", "--timezone"),
    ] = None,
    sheet: Annotated[str | None, _flag("NAME", "The sheet of a workbook, or the file in an archive.")] = None,
    encoding: Annotated[str | None, _flag("NAME", "The code page, such as cp1250.")] = None,
    decimal: Annotated[str | None, _flag("point|comma", "The decimal mark.")] = None,
    date_order: Annotated[str | None, _flag("dmy|mdy|ymd", "The order of day, month and year.")] = None,
    stamps: Annotated[str | None, _flag("start|end", "Which end of its step a row's time is.")] = None,
    step: Annotated[str | None, _flag("LENGTH", f"The file's steps: {_STEPS}.")] = None,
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
    fill: Annotated[str | None, _flag("previous|linear|zero", "What a missing value becomes.")] = None,
) -> None:
    """Turn time series, as they were saved, into a clean CSV, and say what was understood."""
    given = {name: value for name, value in locals().items() if value not in (None, [])}
    with explained():
        _write_series(given.pop("file"), given.pop("out"), given)


def _write_series(file: Path, out: Path, given: dict[str, Any]) -> None:
    from pydantic import ValidationError

    from app.cli.files import read_bytes, replacing, unwritable
    from app.formats.series import read_series
    from app.model.faults import Fault, InvalidInputError, faults_of
    from app.model.series_import import SeriesOptions

    if faults := unwritable(out, "--out", file):
        raise InvalidInputError(faults)
    try:
        table = read_series(read_bytes(file, "FILE"), file.name, SeriesOptions(**given))
    except (ValidationError, InvalidInputError) as error:
        faults = faults_of(error) if isinstance(error, ValidationError) else error.faults
        raise InvalidInputError(
            Fault(path=_FLAGS.get(fault.path, fault.path), message=with_flags(fault.message))
            for fault in faults
        ) from None
    with replacing(out) as path:
        path.write_bytes(table.csv())
    _print(table.report)
    tell(f"Wrote {out}.")


def with_flags(message: str) -> str:
    """Calls the options what the command line calls them."""
    for name, flag in _FLAGS.items():
        message = message.replace(f"`{name}`", flag)
    return message


def _print(report: "SeriesReport") -> None:
    from app.cli.printing import print_section, stdout_console

    def figure(number: float | None) -> str:
        return "" if number is None else f"{number:,.0f}" if abs(number) >= 1e4 else f"{number:.5g}"

    console = stdout_console()
    headline, *lines = report.lines()
    notes, gaps = lines[: len(report.notes)], lines[len(report.notes) :]
    console.print(printable(headline), markup=False, highlight=False, emoji=False, soft_wrap=True)
    rows = [
        [
            it.name,
            " to ".join(unit for unit in (it.converted_from, it.unit) if unit),
            *map(figure, (it.minimum, it.mean, it.maximum)),
            f"{it.missing:,}",
        ]
        for it in report.series
    ]
    print_section(
        console, "Series", [["name", "unit", "lowest", "mean", "highest", "missing"], *rows], (2, 3, 4, 5)
    )
    print_section(console, "What was understood", [[with_flags(note)] for note in notes])
    more = ["There are more gaps."] if len(gaps) > _MOST_GAPS else []
    print_section(
        console, "Missing values, written as empty cells", [[gap] for gap in gaps[:_MOST_GAPS] + more]
    )
