"""Puts the faults that the checks find in a document at the cells that it came from."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from app.formats.workbook.entries import Entry, SeriesPlace
from app.formats.workbook.findings import UNREAD, Place
from app.formats.workbook.initial import path_in_case
from app.formats.workbook.layout import INITIAL, SERIES, STATE_KINDS, VALUE
from app.formats.workbook.sheet import Slot
from app.model.checks.report import spelled
from app.model.checks.wording import shown
from app.model.faults import Fault

Finder = Callable[[str], Place]
"""Takes the rest of a path."""

_POSITION = re.compile(r"\[(\d+)\]")


def located(faults: Iterable[Fault], root: Entry) -> Iterator[Fault]:
    """Leaves out those of values that could not be read, which are reported already."""
    finders = dict(_finders(root))
    for fault in faults:
        if shown(UNREAD) in fault.message:
            continue
        path = fault.path
        ends = [len(path), *(end for end in range(len(path) - 1, 0, -1) if path[end] in ".["), 0]
        end = next(end for end in ends if path[:end] in finders)
        place = finders[path[:end]](path[end:].removeprefix("."))
        yield place.fault(fault.message, path) if path else fault


def _finders(root: Entry) -> Iterator[tuple[str, Finder]]:
    for path, entry in root.walk():
        yield spelled(path_in_case(path)), partial(_in_entry, entry)
        if len(path) == 3 and path[0] == "system" and path[1] in STATE_KINDS:
            yield spelled(path_in_case((*path, INITIAL))), partial(_in_state, entry)
        for table, entries in entry.children.items():
            first = next(iter(entries.values()))
            whole = Place(first.sheet.grid) if entry is root else first.place()
            yield spelled(path_in_case((*path, *table.path))), partial(_at, whole)
        for within, places in entry.series.items():
            for name, place in places.items():
                yield spelled((*path, *within, name)), partial(_in_series, place)


def _at(place: Place, rest: str) -> Place:
    return place


def _in_state(entry: Entry, rest: str) -> Place:
    return _in_entry(entry, f"{INITIAL}.{rest}".removesuffix("."))


def _in_entry(entry: Entry, rest: str) -> Place:
    table = entry.table
    if table.holds_values:
        rest = VALUE + rest
    field, number = rest.partition("[")[0], _POSITION.search(rest)
    columns = [column for column in table.columns if ".".join(column.path) == field]
    slots = [Slot(each, (int(number[1]) + 1 if number else 1) if each.many else 0) for each in columns]
    if not slots and field:  # a nested part: the first cell that it has, or should have
        inner = [column for column in table.columns if ".".join(column.path).startswith(f"{field}.")]
        slots = [Slot(column, int(column.many)) for column in inner]
    if not slots and table.key in ("name", "label") and field in ("", "name"):
        slots = [Slot(table.key_column(True))]
    for candidates in ([slot for slot in slots if entry.sheet.cell(entry.rows[0], slot) != ""], slots):
        if candidates:
            return entry.place(candidates[0])
    return _of_absent_rows(entry, field)


def _of_absent_rows(entry: Entry, field: str) -> Place:
    """Names the sheet that should have had rows for it."""
    if field.startswith(f"scenario_set.{SERIES}"):
        return Place(replace(entry.sheet.grid, name=SERIES))
    for child in entry.table.children:
        if f"{'.'.join(child.path)}.".startswith(f"{field}."):
            sheet = next(table for table in (child, *child.descendants()) if table.has_sheet)
            if entry.table.parent is None:
                return Place(replace(entry.sheet.grid, name=sheet.name))
            return replace(entry.place(), header=f"its rows in {sheet.name}")
    return entry.place()


def _in_series(place: SeriesPlace, rest: str) -> Place:
    step, block, *_ = (*map(int, _POSITION.findall(rest)), None, None)
    rows = (place.rows.get(key) for key in ((step, block), (step, None), (step, 0), (None, None)))
    return replace(place.header, row=next((row for row in rows if row is not None), place.header.row))
