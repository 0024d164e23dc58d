"""Tables whose headers are times too: years by months, days by hours, and the like."""

import re
from dataclasses import replace

from app.formats.series.columns import Column, quoted, some, whole
from app.formats.series.frame import Frame
from app.formats.series.roles import TimeColumns
from app.formats.series.stamps import stamp_of
from app.formats.series.values import is_values
from app.formats.series.words import is_total, month_of, role_of
from app.formats.sheets import Cell

_NUMBERED = re.compile(
    r"([^\W\d]{0,12}(?: [a-z]+)?)[ _.]?(\d{1,3}) ?([ab*h\u6642\u65f6\uc2dc])?", re.IGNORECASE
)
_SHORT = {"h": "hour", "p": "period", "m": "month", "w": "week", "d": "day"}
_COUNTS = {"month": (12,), "week": (52, 53), "day": (31,), "hour": (24, 25), "period": (48, 50, 96, 100, 288)}


def unfolded(frame: Frame, times: TimeColumns, step: str | None, notes: list[str]) -> Frame | None:
    """The same table with a row for each of its values, or None if its headers are not times."""
    first = stamp_of(frame.anchor.cells[0])
    if step == times.span or (first and (first.offset is not None or first.zone_name)):
        return None
    others = [column for column in frame.columns if column not in times.used]
    for row in reversed(range(len(frame.anchor.headers))):
        for role in times.lacking:
            if found := _across(others, row, role):
                return _unfold(frame, times, found, role, notes)
    return None


def _across(columns: list[Column], row: int, role: str) -> dict[Column, Cell]:
    headers = {column: column.headers[row] for column in columns}
    named: dict[Column, Cell] = {}
    if role == "month":
        named = {column: month for column, text in headers.items() if (month := month_of(text))}
    elif role == "hour":
        named = {c: text for c, text in headers.items() if (it := stamp_of(text)) and not it.day}
    if len(named) >= 2 and (role == "hour" or len(set(named.values())) >= 3):
        return named
    numbers = {}
    for column, text in headers.items():
        if (found := _NUMBERED.fullmatch(text)) and _prefix_fits(found[1], role):
            numbers[column] = int(found[2])
    distinct = sorted(set(numbers.values()))
    if len(distinct) in _COUNTS[role] and distinct[0] <= 1 and distinct[-1] - distinct[0] < len(distinct):
        return dict(numbers)
    return {}


def _prefix_fits(prefix: str, role: str) -> bool:
    said = _SHORT.get(prefix.lower().rstrip("_")) or role_of(prefix)
    return not prefix or said == role or {said, role} == {"hour", "period"}


def _unfold(
    frame: Frame, times: TimeColumns, across: dict[Column, Cell], role: str, notes: list[str]
) -> Frame:
    rest = [column for column in frame.columns if column not in across]
    aside = [
        column
        for column in rest
        if column not in times.used and is_values(column) and (column.role != "key" or is_total(column.label))
    ]
    notes.append(
        f"The headers from {quoted(next(iter(across)).label)} on were read as {role}s of one series."
    )
    if aside:
        notes.append(f"Left out beside them: {some(aside)}.")
    width, first, left_out = len(across), next(iter(across)), set(aside)
    repeated = {
        column: replace(
            column,
            cells=[cell for cell in column.cells for _ in range(width)],
            rows=[row for row in column.rows for _ in range(width)],
            columns=[column.columns[0]] * (len(column.cells) * width),
        )
        for column in rest
        if column not in left_out
    }
    rows, places = repeated[frame.anchor].rows, [column.columns[0] for column in across] * len(first.cells)
    label = "hour ending" if role == "hour" and first.label.lower().startswith("he") else ""
    part = Column(frame.grid, [], label, role, list(across.values()) * len(first.cells), rows, places)
    cells = [cell for row in zip(*(column.cells for column in across), strict=True) for cell in row]
    values = Column(
        frame.grid, [frame.grid.name[:200] or "value"], "", None, cells, rows, places, first.unit_note
    )
    titles = frame.titles + [text for text in frame.anchor.headers + first.headers if whole(text) is None]
    return Frame(frame.grid, [*repeated.values(), part, values], repeated[frame.anchor], titles)
