"""Reads the rows of one sheet into entries."""

from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from app.formats.sheets import Numbers, text_of
from app.formats.workbook.columns import Column
from app.formats.workbook.entries import Entry, Key, Unnamed, label_key
from app.formats.workbook.findings import UNREAD, Findings, advice
from app.formats.workbook.layout import BLOCK, STEP, TIME, Table
from app.formats.workbook.names import Spellings, folded
from app.formats.workbook.sheet import Sheet, Slot, Vocabulary
from app.formats.workbook.values import value_of
from app.model.checks.wording import shown


def vocabulary_of(table: Table) -> Vocabulary:
    keys = table.key_columns()
    clock = [*([TIME] if table.covers_horizon else []), STEP, BLOCK] if table.has_series else []
    aliases = {}
    if keys and keys[-1].kind == "text":
        others = ["name", table.noun] if table.key != "order" else ["name"]
        aliases = dict.fromkeys(map(folded, [*others, *(["scenario"] if table.has_series else [])]), keys[-1])
    return Vocabulary([*keys, *table.columns, *clock], aliases)


@dataclass
class RowReader:
    table: Table
    sheet: Sheet
    numbers: Numbers
    found: Findings
    _spellings: dict[Table, Spellings] = field(default_factory=dict)

    def read_into(self, root: Entry) -> bool:
        """False if the rows cannot be told apart."""
        *outer, own = self.table.lineage
        keyed = [(table, Slot(table.key_column(False))) for table in outer]
        own_slot = Slot(own.key_column(True))
        needed = [slot for _, slot in keyed] + ([own_slot] if own.key == "name" else [])
        lacking = [slot for slot in needed if slot not in self.sheet.slots]
        for slot in lacking:
            self.found.fault(self.sheet.place(self.sheet.header_row, slot), "this column is missing")
        for row in [] if lacking else self.sheet.rows:
            parent: Entry | None = root
            for table, slot in keyed:
                parent = parent and self._parent(parent, table, row, slot)
            if parent and (entry := self._entry(parent, row, own_slot)):
                self.fill(entry, row)
        return not lacking

    def _parent(self, owner: Entry, table: Table, row: int, slot: Slot) -> Entry | None:
        if (key := self._key(table, row, slot)) is None:
            return None
        entries = owner.children.get(table, {})
        if key in entries:
            return entries[key]
        if not table.has_sheet:
            return self._new(owner, table, key, row)
        if owner.get(table.path) is UNREAD:
            return None
        if table not in self._spellings:
            self._spellings[table] = Spellings(name for name in entries if isinstance(name, str))
        if name := self._spellings[table].find(str(key)):
            self.found.note(self.sheet.grid, f"{shown(key)} was taken for {shown(name)}.")
            return entries[name]
        hint = advice(self.found.closest(str(key), self._spellings[table].names), "add a row for it there")
        self.found.fault(self.sheet.place(row, slot), f"the sheet {table.name} has no {shown(key)}; {hint}")
        return None

    def _entry(self, parent: Entry, row: int, slot: Slot) -> Entry | None:
        table, entries = self.table, parent.children.get(self.table, {})
        key: Key | None
        if table.key == "order" or (table.key == "number" and slot not in self.sheet.slots):
            key = len(entries)
        elif table.key == "label" and self.sheet.cell(row, slot) == "" and not self._is_timed(row):
            key = Unnamed(row)
        elif (key := self._key(table, row, slot)) is None:
            return None
        if (known := entries.get(key)) is None:
            return self._new(parent, table, key, row)
        if table.has_series:
            known.rows.append(row)
            return known
        self.found.fault(self.sheet.place(row, slot), f"is given twice, first in row {known.rows[0] + 1}")
        return None

    def _new(self, owner: Entry, table: Table, key: Key, row: int) -> Entry:
        data = {"name": key} if table.key == "label" and isinstance(key, str) else {}
        return owner.children.setdefault(table, {}).setdefault(key, Entry(table, self.sheet, [row], data))

    def _is_timed(self, row: int) -> bool:
        return any(self.sheet.cell(row, Slot(column)) != "" for column in (TIME, STEP, BLOCK))

    def _key(self, table: Table, row: int, slot: Slot) -> Key | None:
        if (cell := self.sheet.cell(row, slot)) == "":
            self.found.fault(self.sheet.place(row, slot), "is missing")
        elif (key := self.value(row, slot)) is not UNREAD:
            return label_key(text_of(cell), key) if table.key == "label" else key
        return None

    def value(self, row: int, slot: Slot) -> Any:
        try:
            return value_of(self.sheet.cell(row, slot), slot.column, self.numbers)
        except ValueError as error:
            return self.found.fault(self.sheet.place(row, slot), str(error))

    @cached_property
    def _slots(self) -> list[tuple[Column, list[Slot]]]:
        slots: dict[Column, list[Slot]] = {column: [] for column in self.table.columns}
        for slot in sorted(self.sheet.slots, key=lambda slot: slot.number):
            slots.get(slot.column, []).append(slot)
        return [(column, own) for column, own in slots.items() if own]

    def fill(self, entry: Entry, row: int) -> None:
        for column, slots in self._slots:
            if not (filled := [slot for slot in slots if self.sheet.cell(row, slot) != ""]):
                continue
            value = self._list(row, filled) if column.many else self.value(row, filled[0])
            if column.kind == "presence" and value is False:
                entry.absent.append(filled[0])
            elif column.kind == "presence":
                entry.put(column.path, deepcopy(column.default))
            elif (before := entry.get(column.path)) is None:
                entry.put(column.path, value)
            elif before != value and UNREAD not in (before, value):
                differs = "differs from its value in an earlier row"
                message = "is given both as one value and as a list" if column.many else differs
                self.found.fault(self.sheet.place(row, filled[0]), message)
        if self.table.holds_values and not entry.data:
            if (column := self.table.columns[0]).many:
                entry.put(column.path, [])
            else:
                self.found.fault(self.sheet.place(row, Slot(column)), "is missing")

    def _list(self, row: int, filled: list[Slot]) -> object:
        for number, slot in enumerate(filled, 1):
            if slot.number != number:
                message = f"is missing, though {slot.name} is given"
                return self.found.fault(self.sheet.place(row, Slot(slot.column, number)), message)
        return [self.value(row, slot) for slot in filled]
