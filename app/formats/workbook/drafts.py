"""A case as sheets of plain values, ready to be saved in either format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import islice
from zoneinfo import ZoneInfo

from app.formats.workbook.clock import period_starts, time_cells
from app.formats.workbook.columns import Column, value_at
from app.formats.workbook.initial import Document, move_state_to_assets
from app.formats.workbook.layout import (
    ALL_STEPS,
    BLOCK,
    HISTORY,
    SERIES,
    SETTINGS,
    STEP,
    TIME,
    VALUE,
    Table,
    layout,
    series_header,
)
from app.formats.workbook.names import protected
from app.model.case import Case
from app.model.timeline import Timeline

Value = str | int | float | datetime | None
Row = dict[str, Value]

SERIES_MEANING = "Values that vary in time, with a column for each series. Any quantity may name one."
HISTORY_MEANING = "A record of the past, with a column for each series. An empty cell is a gap."


@dataclass
class Draft:
    name: str
    meaning: str
    columns: list[Column]
    rows: list[Row] = field(default_factory=list)
    """By header. The settings are one row."""

    def headers(self, *, with_unused: bool) -> dict[str, Column]:
        used = dict.fromkeys(header for row in self.rows for header in row)
        headers = {}
        for column in self.columns:
            for number in range(1, len(used) + 3) if column.many else [0]:
                header = f"{column.name}_{number}" if number else column.name
                if header not in used and not (with_unused and number <= 2 and column is not BLOCK):
                    break
                headers[header] = column
        return headers | {header: _series_column(header) for header in used if header not in headers}


def _series_column(header: str) -> Column:
    return Column(header, (VALUE,), "number", "A series, in the unit of the fields that name it.")


def drafts_of(case: Case) -> list[Draft]:
    """Every sheet that the case's kind of uncertainty may have, filled or not."""
    return _Drafting(case).drafts


def empty_draft(table: Table) -> Draft:
    clock = [TIME if table.covers_horizon else STEP, BLOCK] if table.has_series else []
    return Draft(table.name, table.meaning, [*table.key_columns(), *table.columns, *clock])


class _Drafting:
    def __init__(self, case: Case) -> None:
        document, given = case.document(), case.scenario_set
        move_state_to_assets(document)
        self._zone = ZoneInfo(given.horizon.time_zone)
        self._names_zone = "time_zone" in given.horizon.model_fields_set
        starts = Timeline.of(given.horizon).step_starts()
        self._times = time_cells([start.astimezone(self._zone) for start in starts], self._zone)
        root = layout(given.uncertainty.kind if given.uncertainty else None)
        self._of = {table: empty_draft(table) for table in root.descendants() if table.has_sheet}
        self._records: list[Draft] = []
        settings = Draft(SETTINGS, root.meaning, root.columns, [self._row(root, document)])
        series = Draft(SERIES, SERIES_MEANING, [TIME, BLOCK])
        series.rows += self._series_rows({}, document["scenario_set"].get(SERIES, {}), root)
        self._add_children(root, document, {})
        steps = next(draft for draft in self._of.values() if draft.name == "steps")
        assets = [draft for table, draft in self._of.items() if table.lineage[0].path[0] == "system"]
        others = [draft for draft in list(self._of.values())[len(assets) :] if draft is not steps]
        self.drafts = [settings, steps, *assets, series, *others, *self._records]

    def _add_children(self, parent: Table, owner: Document, outer: Row) -> None:
        for table in parent.children:
            entries = value_at(owner, table.path) or []
            for key, entry in entries.items() if isinstance(entries, dict) else enumerate(entries):
                self._add(table, key, {VALUE: entry} if table.holds_values else entry, outer)

    def _add(self, table: Table, key: str | int, entry: Document, outer: Row) -> None:
        label: Value = protected(key, starts_row=True) if isinstance(key, str) else key
        if table.key == "label":
            label = protected(entry["name"], starts_row=True) if entry.get("name") else f"unnamed {key}"
        if table.has_sheet:
            keys = outer if table.key == "order" else outer | {table.key_column(True).name: label}
            if table.has_history and entry.get(HISTORY):
                entry[HISTORY][SERIES] = self._add_record(entry[HISTORY])
            rows = list(self._series_rows(keys, entry.get(SERIES, {}), table)) if table.has_series else []
            rows = rows or [dict(keys)]
            rows[0] |= self._row(table, entry)
            self._of[table].rows += rows
        self._add_children(table, entry, outer | {table.noun: label})

    def _row(self, table: Table, entry: Document) -> Row:
        row: Row = {}
        for column in table.columns:
            if (value := value_at(entry, column.path)) is None:
                continue
            if column.kind == "presence":
                row[column.name] = "yes"
            elif column.many and isinstance(value, list):
                row |= {f"{column.name}_{n}": self._cell(column, each) for n, each in enumerate(value, 1)}
            elif not column.many and not isinstance(value, list):
                row[column.name] = self._cell(column, value)
        return row

    def _cell(self, column: Column, value: str | float) -> Value:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if not isinstance(value, str):
            return value
        if column.kind == "time":
            moment = datetime.fromisoformat(value)
            return time_cells([moment], self._zone)[0] if self._names_zone else moment.isoformat(" ")
        return protected(value, among_numbers=column.kind != "text")

    def _series_rows(self, keys: Row, series: Document, table: Table) -> Iterator[Row]:
        rows: dict[tuple[int, int], Row] = {}
        for name, values in series.items():
            header = series_header(name)
            for step, entry in enumerate(values) if isinstance(values, list) else [(-1, values)]:
                for block, value in enumerate(entry) if isinstance(entry, list) else [(-1, entry)]:
                    rows.setdefault((step, block), {})[header] = value
        # The first row names every series, which keeps their order.
        names: Row = dict.fromkeys(map(series_header, series))
        for step, block in sorted(rows):
            when: Row = {} if step < 0 else {STEP.name: step}
            if table.covers_horizon:
                when = {TIME.name: ALL_STEPS if step < 0 else self._times[step]}
            yield keys | when | ({} if block < 0 else {BLOCK.name: block}) | names | rows[step, block]
            names = {}

    def _add_record(self, history: Document) -> str:
        start, weeks = datetime.fromisoformat(history["start"]), bool(history.get("weeks_per_year"))
        headers, columns = list(map(series_header, history[SERIES])), list(history[SERIES].values())
        starts = list(islice(period_starts(start, history["period"], weeks, self._zone), len(columns[0])))
        rows: list[Row] = [
            {TIME.name: time, **dict(zip(headers, values, strict=True))}
            for time, *values in zip(time_cells(starts, self._zone), *columns, strict=True)
        ]
        name = f"{HISTORY}_{len(self._records) + 1}" if self._records else HISTORY
        self._records.append(history_draft(name, rows))
        return name


def history_draft(name: str = HISTORY, rows: Sequence[Row] = ()) -> Draft:
    time = Column(TIME.name, TIME.path, "time", "When the period starts.")
    return Draft(name, HISTORY_MEANING, [time], list(rows))
