"""Which sheets a case has. Each list or table of the models is a sheet, with a row for each entry."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from typing import Literal, get_args

from pydantic import BaseModel

from app.formats.workbook.columns import (
    Collection,
    Column,
    Keys,
    meaning_of,
    nested_parts,
    parts_of,
    under,
    value_parts,
)
from app.formats.workbook.names import folded, has_unit, is_note, protected, quoted
from app.model.case import Case
from app.model.checks.schema import Shape, fields_of
from app.model.state import State
from app.model.uncertainty import Uncertainty

SETTINGS, SERIES, HISTORY, SCENARIOS = "settings", "series", "history", "scenarios"
INITIAL, VALUE, ALL_STEPS = "initial", "value", "all"
UNCERTAINTY = ("scenario_set", "uncertainty")
KINDS = {get_args(model.model_fields["kind"].annotation)[0]: model for model in Shape(Uncertainty).models}
STATE_KINDS = {
    kind: entry.models[0]
    for kind, each in fields_of(State).items()
    if (entry := each.shape.table_entry) and entry.models
}
"""The kinds of asset whose initial state stands in their own row."""
TIME = Column(
    "time", ("time",), "time", f"When the step starts. `{ALL_STEPS}` gives one value for every step."
)
STEP = Column("step", ("step",), "whole", "From 0, among the steps that it covers. Empty means all of them.")
BLOCK = Column("block", ("block",), "whole", "The load block, from 0. Empty means the whole step.")

# Where the field's own name would say too little.
_SHEET_NAMES = {
    ("imbalance_penalty", "shortage"): "imbalance_shortage",
    ("imbalance_penalty", "surplus"): "imbalance_surplus",
    ("final_value", "tranches"): "final_value",
    ("graph", "nodes"): "error_nodes",
    ("past_errors", "errors_mw"): "past_errors",
    ("transition",): "transitions",
}
_SETTING_NAMES = {"uncertainty.kind": "uncertainty"}


@dataclass(eq=False)
class Table:
    """Rows are told apart by `key`: a `name`, a `label` that may be a name, a `number`, or their order."""

    name: str
    path: Keys
    """Within an entry of the parent."""
    parent: "Table | None" = None
    key: Literal["name", "label", "number", "order"] = "order"
    meaning: str = ""
    columns: list[Column] = field(default_factory=list)
    children: list["Table"] = field(default_factory=list)
    holds_values: bool = False
    """Whether an entry is its one column, `value`, and not a set of fields."""
    has_series: bool = False
    has_history: bool = False

    @property
    def noun(self) -> str:
        return "scenario" if self.path[-1] == "paths" else self.path[-1].removesuffix("s")

    @property
    def has_sheet(self) -> bool:
        """One with nothing to say but its key, such as the stages, is known from its children's rows."""
        return bool(self.columns)

    @property
    def covers_horizon(self) -> bool:
        """Whether its series are those of all steps, and not of one stage."""
        return self.parent is None or self.path[-1] == "paths"

    @property
    def lineage(self) -> list["Table"]:
        """The tables whose keys lead to one of its rows, the outermost first."""
        return [*self.parent.lineage, self] if self.parent else []

    def key_columns(self) -> list[Column]:
        return [table.key_column(table is self) for table in self.lineage if table.key != "order"]

    def key_column(self, is_own: bool) -> Column:
        name, words = "name" if is_own and self.key == "name" else self.noun, self.noun.replace("_", " ")
        if self.key == "number":
            return Column(name, (name,), "whole", f"The number of the {words}, from 0.", required=True)
        meaning = "Its name." if name == "name" else f"The name of the {words}."
        return Column(name, (name,), "text", meaning, required=self.key == "name" or not is_own)

    def descendants(self) -> Iterator["Table"]:
        for child in self.children:
            yield child
            yield from child.descendants()


@cache
def layout(kind: str | None) -> Table:
    """The settings, and under them all other tables, for a case with this kind of uncertainty."""
    choice = Column("kind", ("kind",), "choice", "How what may happen is described.", tuple(KINDS))
    uncertain = [
        choice,
        *(part for part in (parts_of(KINDS[kind]) if kind else ()) if part.path != ("kind",)),
    ]
    root = Table(SETTINGS, (), meaning="What holds for the whole case.")
    _fill(root, [*parts_of(Case), *(under("scenario_set", under("uncertainty", part)) for part in uncertain)])
    root.columns = [replace(column, name=_setting_name(column.name)) for column in root.columns]
    return root


@cache
def scenario_headers() -> frozenset[str]:
    """Those that the scenarios have with some kind of uncertainty, and which therefore name no series."""
    tables = [table for kind in KINDS for table in layout(kind).descendants() if table.has_series]
    columns = [column for table in tables for column in (*table.key_columns(), *table.columns)]
    return frozenset(folded(column.name) for column in (*columns, TIME, STEP, BLOCK)) | {"name"}


@lru_cache(4096)
def series_header(name: str) -> str:
    is_taken = folded(name) in scenario_headers() or is_note(name) or has_unit(name)
    return quoted(name) if is_taken else protected(name, among_numbers=True)


def _setting_name(name: str) -> str:
    if name not in ("scenario_set.name", "scenario_set.description"):
        name = name.removeprefix("system.").removeprefix("scenario_set.").removeprefix("horizon.")
    return _SETTING_NAMES.get(name, name)


def _fill(table: Table, parts: Iterable[Column | Collection]) -> None:
    for part in parts:
        if isinstance(part, Column):
            table.columns.append(part)
        elif part.path[-2:] == (HISTORY, SERIES):
            table.has_history = True
        elif Shape(part.entry).is_series:
            table.has_series = True
        elif not ("initial_state" in part.path and part.path[-1] in STATE_KINDS):
            table.children.append(_table(table, part))


def _table(parent: Table, collection: Collection) -> Table:
    path, models = collection.path, Shape(collection.entry).models
    own = meaning_of(models[0]) if len(models) == 1 else ""
    table = Table(_sheet_name(parent, path), path, parent, meaning=f"{own} {collection.meaning}".strip())
    parts = _merged(models) if models else list(value_parts(VALUE, collection.entry, collection.meaning))
    table.holds_values = not models
    if collection.is_named:
        table.key = "name"
    elif any(part.path == ("name",) for part in parts):
        table.key, parts = "label", [part for part in parts if part.path != ("name",)]
    elif any(isinstance(part, Collection) for part in parts):
        table.key = "number"
    if path[0] == "system" and (state := STATE_KINDS.get(path[-1])):
        parts += nested_parts(INITIAL, state, "Its state at the start of the horizon.")
    _fill(table, sorted(parts, key=lambda part: isinstance(part, Collection)))
    if table.has_series:
        table.name = SCENARIOS
    if table.has_history:  # the record's own first time is its start
        table.columns = [column for column in table.columns if column.path != (HISTORY, "start")]
        table.columns.append(Column(HISTORY, (HISTORY, SERIES), "text", "The sheet that holds its record."))
    return table


def _merged(models: list[type[BaseModel]]) -> list[Column | Collection]:
    """Entries of several kinds share a sheet, and each fills the columns that it has."""
    parts: dict[object, Column | Collection] = {}
    for part in (part for model in models for part in parts_of(model)):
        key = part.path, isinstance(part, Column) and (part.kind, part.many)
        known = parts.setdefault(key, part)
        if len(models) > 1 and isinstance(part, Column) and isinstance(known, Column):
            choices = tuple(dict.fromkeys([*known.choices, *part.choices]))
            parts[key] = replace(known, choices=choices, required=part.path == ("kind",))
    return sorted(parts.values(), key=lambda part: part.path not in (("kind",), ("zone",)))


def _sheet_name(parent: Table, path: Keys) -> str:
    name = _SHEET_NAMES.get(path[-2:], path[-1])
    return f"{parent.name.rpartition('.')[2]}.{name}" if parent.parent and parent.has_sheet else name
