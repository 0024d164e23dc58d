"""Which of the columns that do not give the time hold series."""

from app.formats.series.anchor import NoTableError
from app.formats.series.columns import Column
from app.formats.series.frame import Frame
from app.formats.series.roles import TimeColumns
from app.formats.series.units import split_unit
from app.formats.series.values import is_values


def sorted_out(
    frame: Frame, times: TimeColumns, wanted: list[str] | None
) -> tuple[list[Column], list[Column]]:
    """The columns of values, and those of text or identifiers."""
    others = [column for column in frame.columns if column not in times.used]
    numeric = [c for c in others if is_values(c) and not _is_identifier(c, frame)]
    numeric = numeric or [column for column in others if is_values(column)]
    if 2 * sum(bool(column.unit_note) for column in numeric) > len(numeric):
        # Spacers, and workings to the left of the table, have nothing in its row of units.
        numeric = [c for c in numeric if c.unit_note or (c.sample and c.columns[0] > frame.anchor.columns[0])]
    if not numeric:
        wordy = [column for column in others if column.sample]
        if not wordy:
            raise NoTableError([frame.grid.fault("has times, but no column of numbers")])
        cell = wordy[-1].cells.index(wordy[-1].sample[0])
        raise NoTableError([wordy[-1].fault(cell, "is not a number, and no other column has numbers")])
    numeric = [column for column in numeric if column.sample or any(column.headers)] or numeric[:1]
    last = numeric[-1]
    if frame.grid.delimiter and any(frame.anchor.headers) and len(numeric) > 1 and not any(last.headers):
        advice = "; a number with a comma in it needs quotes" if frame.grid.delimiter == "," else ""
        last.refuse([last.cells.index(last.sample[0])], f"is beyond the last column of the header{advice}")
    every = set(numeric)
    return _wanted(numeric, wanted) or numeric, [column for column in others if column not in every]


def _wanted(columns: list[Column], names: list[str] | None) -> list[Column]:
    """If the names are those of columns, a fault in another column does not matter."""
    by_name = {split_unit(column.label)[0].casefold(): column for column in columns}
    chosen = {by_name.get(name.casefold()) for name in names or ()}
    is_clear = None not in chosen and len(by_name) == len(columns)
    return [column for column in columns if column in chosen] if is_clear else []


def _is_identifier(column: Column, frame: Frame) -> bool:
    """A row number, or a code that is written in digits."""
    is_before = column.columns[0] < frame.anchor.columns[0]
    if column.role == "counter" or (is_before and (column.role == "key" or column.label in ("", "#"))):
        numbers = column.wholes
        if numbers[0] is not None and numbers == list(range(numbers[0], numbers[0] + len(numbers))):
            return True
    is_coded = column.role in ("key", "flag") or column.label.endswith("ID")
    if not is_coded or not column.sample or None in column.wholes:
        return False
    if column.role == "flag":
        return "dst" in column.label.lower()
    return is_before or len(set(frame.anchor.cells)) < 0.7 * len(column.cells) > len(set(column.cells)) * 2
