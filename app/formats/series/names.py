"""The name and the unit of each column of values."""

from collections import Counter
from typing import NamedTuple

from app.formats.series.columns import Column
from app.formats.series.units import Unit, split_unit, unit_of
from app.formats.sheets import is_number


class Heading(NamedTuple):
    text: str
    """As it is written."""
    unit: Unit | None


def headings_of(columns: list[Column], is_labelled: bool) -> list[Heading]:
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
