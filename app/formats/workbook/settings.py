"""The settings sheet, which has a row for each setting: its name, and beside it its value."""

from app.formats.sheets import Grid, text_of
from app.formats.workbook.findings import Findings, Place, advice
from app.formats.workbook.layout import KINDS, VALUE, layout
from app.formats.workbook.names import folded, is_note
from app.formats.workbook.sheet import Sheet, Vocabulary, filled_rows
from app.model.checks.wording import shown

_HEADERS = ("setting", "settings")


def find_settings(grid: Grid, found: Findings) -> tuple[Sheet, str | None]:
    """And the kind of uncertainty, which decides what other settings and sheets there are."""
    common, rows = Vocabulary(layout(None).columns), list(filled_rows(grid))
    names = max(
        range(grid.width),
        key=lambda at: sum(bool(common.find(text_of(grid.rows[row][at]))) for row in rows[:200]),
    )
    labels = {row: text_of(grid.rows[row][names]) for row in rows}
    header = next((row for row in rows if _is_header(grid, row, names)), None)
    first = next((row for row in rows if common.find(labels[row])), 0) if header is None else header + 1
    if titles := [row for row in rows if row < first and row != header]:
        found.note(grid, f"what stands above row {titles[-1] + 2} was taken for a title.")
    rows = [row for row in rows if row >= first]
    heads = [""] * grid.width if header is None else list(map(text_of, grid.rows[header]))
    filled = [
        at
        for at in range(grid.width)
        if at != names and not is_note(heads[at]) and any(grid.rows[row][at] != "" for row in rows)
    ]
    values = next((at for at, head in enumerate(heads) if folded(head) == VALUE), None)
    values = next((at for at in filled if at > names), None) if values is None else values
    if values is None:
        return Sheet(grid, value_column=names), None
    for at in filled:
        for row in (row for row in rows if at != values and grid.rows[row][at] != ""):
            message = "is neither a setting nor its value; to keep it, head its column notes"
            found.fault(Place(grid, row, at), f"{shown(text_of(grid.rows[row][at]))} {message}")
    sheet = Sheet(grid, value_column=values)
    given = {row: labels[row] for row in rows if grid.rows[row][values] != "" or common.find(labels[row])}
    kinds = [text_of(grid.rows[row][values]) for row in given if folded(given[row]) == "uncertainty"]
    kind = next((kind for kind in KINDS if folded(kind) in map(folded, kinds)), None)
    _add_rows(sheet, given, names, kind, found)
    return sheet, kind


def _is_header(grid: Grid, row: int, names: int) -> bool:
    cells = [folded(text_of(cell)) for cell in grid.rows[row]]
    return VALUE in cells and cells[names] in _HEADERS


def _add_rows(sheet: Sheet, labels: dict[int, str], names: int, kind: str | None, found: Findings) -> None:
    vocabulary = Vocabulary(layout(kind).columns)
    others = {other: Vocabulary(layout(other).columns) for other in KINDS}
    for row, label in labels.items():
        at = Place(sheet.grid, row, names, label or None)
        if slot := vocabulary.find(label):
            sheet.add(slot, row, at, found)
        elif not label:
            found.fault(at, "the value in this row has no setting beside it")
        elif owner := next((other for other, its in others.items() if its.find(label)), None):
            found.fault(at, f"applies only if the setting uncertainty is {owner}")
        elif not is_note(label):
            meant = found.closest(label, vocabulary.names())
            found.fault(at, f"unknown setting; {advice(meant, 'to keep it as a note, start it with #')}")
            if meant and (slot := vocabulary.find(meant)):
                sheet.slots.setdefault(slot, row)
