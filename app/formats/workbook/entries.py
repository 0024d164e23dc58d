"""The rows of the sheets as a tree of entries, which becomes the case's document."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from app.formats.workbook.columns import Keys, value_at
from app.formats.workbook.findings import UNREAD, Findings, Place
from app.formats.workbook.initial import Document
from app.formats.workbook.layout import VALUE, Table
from app.formats.workbook.names import UNNAMED
from app.formats.workbook.sheet import Sheet, Slot
from app.model.checks.report import Path


@dataclass(frozen=True)
class Unnamed:
    """The key of an entry that a label only tells apart."""

    label: object


Key = str | int | Unnamed


def label_key(cell_text: str, name: str) -> Key:
    return Unnamed(cell_text.casefold()) if UNNAMED.fullmatch(cell_text) else name


@dataclass
class SeriesPlace:
    header: Place
    rows: dict[tuple[int | None, int | None], int] = field(default_factory=dict)
    """By step and block, unless the values were converted."""


@dataclass(eq=False)
class Entry:
    table: Table
    sheet: Sheet
    rows: list[int]
    """An outcome has one for each step. An entry with no sheet of its own has the first that names it."""
    data: Document = field(default_factory=dict)
    children: dict[Table, dict[Key, "Entry"]] = field(default_factory=dict)
    absent: list[Slot] = field(default_factory=list)
    """The parts that it says it has not."""
    series: dict[Keys, dict[str, SeriesPlace]] = field(default_factory=dict)

    def place(self, slot: Slot | None = None) -> Place:
        filled = (row for row in self.rows if slot and self.sheet.cell(row, slot) != "")
        return self.sheet.place(next(filled, self.rows[0]), slot)

    def put(self, path: Keys, value: object) -> None:
        owner = self.data
        for key in path[:-1]:
            if not isinstance(owner := owner.setdefault(key, {}), dict):
                return
        owner[path[-1]] = value

    def get(self, path: Keys) -> Any:
        return value_at(self.data, path)

    def walk(self, path: Path = ()) -> Iterator[tuple[Path, "Entry"]]:
        yield path, self
        for table, entries in self.children.items():
            for number, (key, entry) in enumerate(entries.items()):
                yield from entry.walk((*path, *table.path, str(key) if table.key == "name" else number))

    def gather(self, found: Findings) -> Any:
        """Puts the entries under it into its data."""
        for table, entries in self.children.items():
            if table.key == "number":
                entries = self.children[table] = _in_order(table, entries, found)
            values = [entry.gather(found) for entry in entries.values()]
            self.put(table.path, dict(zip(entries, values, strict=True)) if table.key == "name" else values)
        for slot in self.absent:
            if self.get(slot.column.path) is not None:
                found.fault(self.place(slot), "is no, but values are given for it; clear them, or write yes")
        return self.data.get(VALUE, UNREAD) if self.table.holds_values else self.data


def _in_order(table: Table, entries: dict[Key, Entry], found: Findings) -> dict[Key, Entry]:
    numbers = sorted(key for key in entries if isinstance(key, int))
    for expected, number in enumerate(numbers, numbers[0] == 1):
        if number != expected:
            message = f"there is a {table.noun} {number}, but no {table.noun} {expected}"
            found.fault(entries[number].place(Slot(table.key_column(True))), message)
            break
    return {number: entries[number] for number in numbers}
