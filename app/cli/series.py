"""`headrace import series`."""

from collections.abc import Mapping
from pathlib import Path

from app.cli.exits import printable, tell, with_flags
from app.cli.files import read_bytes, reader_options, replacing, unwritable
from app.cli.printing import print_section, stdout_console
from app.formats.series import read_series
from app.model.faults import InvalidInputError
from app.model.series_import import SeriesOptions, SeriesReport
from app.reports.numbers import figure

MOST_GAPS = 10


def write_series(file: Path, out: Path, options: Mapping[str, object], flags: Mapping[str, str]) -> None:
    if faults := unwritable(out, "--out", file):
        raise InvalidInputError(faults)
    table = read_series(read_bytes(file, "FILE"), file.name, reader_options(SeriesOptions, options))
    with replacing(out) as path:
        path.write_bytes(table.csv())
    _print(table.report, flags)
    tell(f"Wrote {out}.")


def _print(report: SeriesReport, flags: Mapping[str, str]) -> None:
    console = stdout_console()
    headline, *lines = report.lines()
    notes, gaps = lines[: len(report.notes)], lines[len(report.notes) :]
    console.print(printable(headline), markup=False, highlight=False, emoji=False, soft_wrap=True)
    rows = [
        [
            it.name,
            " to ".join(unit for unit in (it.converted_from, it.unit) if unit),
            *("" if each is None else figure(each, 5) for each in (it.minimum, it.mean, it.maximum)),
            f"{it.missing:,}",
        ]
        for it in report.series
    ]
    print_section(
        console, "Series", [["name", "unit", "lowest", "mean", "highest", "missing"], *rows], (2, 3, 4, 5)
    )
    print_section(console, "What was understood", [[with_flags(note, flags)] for note in notes])
    more = ["There are more gaps."] if len(gaps) > MOST_GAPS else []
    print_section(
        console, "Missing values, written as empty cells", [[gap] for gap in gaps[:MOST_GAPS] + more]
    )
