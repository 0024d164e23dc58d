"""The cells that name an asset or a series, which they may do in any letter case."""

from collections.abc import Iterable, Iterator

from app.formats.workbook.columns import Column
from app.formats.workbook.entries import Entry
from app.formats.workbook.findings import Findings
from app.formats.workbook.names import Spellings
from app.model.checks.wording import shown


def series_named(root: Entry) -> list[str]:
    return list(dict.fromkeys(entry.get(column.path) for entry, column in _references(root, of_series=True)))


def respell_assets(root: Entry, found: Findings) -> None:
    tables = (entries for table, entries in root.children.items() if table.path[0] == "system")
    _respell(root, (str(name) for entries in tables for name in entries), found, of_series=False)


def note_idle_assets(root: Entry, found: Findings) -> None:
    """A stray line under the zones or the junctions makes one."""
    cells = (entry.get(column.path) for _, entry in root.walk() for column in entry.table.columns)
    named = {str(name) for cell in cells for name in (cell if isinstance(cell, list) else [cell])}
    for table, entries in root.children.items():
        for name, entry in entries.items() if table.path[0] == "system" else ():
            if not entry.data and name not in named:
                what = f"the {table.noun} {shown(name)} in row {entry.rows[0] + 1}"
                found.note(entry.sheet.grid, f"{what} has only a name, and nothing is joined to it.")


def respell_series(root: Entry, names: Iterable[str], found: Findings) -> None:
    _respell(root, names, found, of_series=True)


def _respell(root: Entry, names: Iterable[str], found: Findings, *, of_series: bool) -> None:
    spellings = Spellings(names)
    for entry, column in _references(root, of_series=of_series):
        written = entry.get(column.path)
        if (meant := spellings.find(written)) and meant != written:
            found.note(entry.sheet.grid, f"{shown(written)} was taken for {shown(meant)}.")
            entry.put(column.path, meant)


def _references(root: Entry, *, of_series: bool) -> Iterator[tuple[Entry, Column]]:
    kinds = ("quantity", "switch") if of_series else ("text",)
    tables = (entries for table, entries in root.children.items() if table.path[0] == "system")
    assets = (entry for entries in tables for asset in entries.values() for _, entry in asset.walk())
    for entry in (*([root] if of_series else []), *assets):
        for column in entry.table.columns:
            if column.kind in kinds and isinstance(entry.get(column.path), str):
                yield entry, column
