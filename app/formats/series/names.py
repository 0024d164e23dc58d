"""The name and the unit of each series."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from app.formats.series.columns import Column, quoted, some
from app.formats.series.frame import Frame
from app.formats.series.keys import is_units, units_by_key
from app.formats.series.record import Series
from app.formats.series.units import Unit, split_unit, unit_in_titles, unit_of
from app.formats.series.words import TOTAL, role_of
from app.formats.sheets import is_number
from app.model.arrays import Ints
from app.model.checks.wording import printable


class Heading(NamedTuple):
    text: str
    """As it is written."""
    unit: Unit | None


def named_series(
    frame: Frame, columns: list[Column], keys: list[Column], names: list[str], codes: Ints, notes: list[str]
) -> list[Series]:
    headings = _headings(columns, role_of(frame.anchor.label) is not None)
    unit_column = next((column for column in frame.columns if is_units(column)), None)
    by_key = units_by_key(unit_column, codes) if unit_column else {}
    series = []
    for code, key in enumerate(names):
        for column, (text, unit) in zip(columns, headings, strict=True):
            heading = text if not keys else key if len(columns) == 1 else f"{key} {text}"
            source = (
                f"{column.where}, for {quoted(key)} in {some([k.where for k in keys])}"
                if keys
                else column.where
            )
            unit = unit or by_key.get(code) or split_unit(key)[1]
            series.append(Series(printable(split_unit(heading)[0], 190), heading, source, unit))
    if not any(it.unit for it in series) and (unit := unit_in_titles(frame.titles, len(columns))):
        notes.append(f"The unit {unit.name} was taken from the text around the table.")
        series = [replace(it, unit=unit) for it in series]
    counts = Counter(it.name for it in series)
    series = [it if counts[it.name] == 1 else replace(it, name=printable(it.heading, 190)) for it in series]
    for name, count in Counter(it.name for it in series).most_common(1):
        if count > 1:
            raise frame.grid.error(f"has {count} series called {quoted(name)}")
    if len(series) > 2 and (totals := [quoted(it.name) for it in series if TOTAL.fullmatch(it.name)]):
        notes.append(f"Kept as series, though they may be totals of the others: {some(totals)}.")
    return series


def _headings(columns: list[Column], is_labelled: bool) -> list[Heading]:
    """From the header row that tells the columns apart, or else from several rows together."""
    rows = [list(row) for row in zip(*(column.headers for column in columns), strict=True)]
    main = [column.label for column in columns]
    distinct = [row for row in rows if all(row) and len(set(row)) == len(row)]
    worded = [row for row in distinct if not all(map(is_number, row))]
    # Unless it also names the times, the lowest row is no likelier than any to hold the names.
    is_main = main in distinct and (is_labelled or len(columns) < 3)
    names = main if is_main else next(iter(worded or distinct), None) or _joined(rows, main)
    names = [name or column.where for name, column in zip(names, columns, strict=True)]
    counts = Counter(names)
    return [
        Heading(name if counts[name] == 1 else f"{name} ({column.where})", _unit(name, column))
        for name, column in zip(names, columns, strict=True)
    ]


def _joined(rows: list[list[str]], main: list[str]) -> list[str]:
    """A header over a group of columns is often written above the first alone."""
    last = rows.index(main) if main in rows and any(main) else 0
    names = [" ".join(filter(None, texts)) for texts in zip(*rows[last:], strict=True)] or main
    for row in reversed(rows[:last]):
        if len(set(names)) == len(names) and all(names):
            break
        group = ""
        for at, text in enumerate(row):
            group = text or (group if names[at] else "")
            names[at] = names[at] if group == names[at] else f"{group} {names[at]}".strip()
    return names


def _unit(name: str, column: Column) -> Unit | None:
    found = (split_unit(text)[1] for text in [name, *column.headers[::-1]] if text)
    return unit_of(column.unit_note) or next(filter(None, found), None)
