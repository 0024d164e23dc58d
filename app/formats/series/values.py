"""Which columns hold values, and the numbers in them."""

import math
import re

import numpy as np

from app.formats.series.columns import Column, quoted, refuse, some, whole
from app.formats.series.units import unit_of
from app.formats.sheets import Broken, Cell, Numbers, is_number, text_of
from app.model.arrays import Floats
from app.model.faults import Fault
from app.model.series_import import SeriesOptions

TRUTHS = {"true": 1.0, "false": 0.0}
_WITH_UNIT = re.compile(
    r"[-+<>]?[$\u20ac\xa3]? ?[-+]?\d[\d.,' ]*(?: [^\d\s]\S{0,9}|[$\u20ac\xa3*]|[kMG]Wh?)?"
)
_AFFIX = re.compile(r"([-+]?)([$\u20ac\xa3]?) ?([-+]?\d[\d.,' ]*?) ?([^\d\s.,']\S{0,9})?")
_DECLARED = re.compile(r"\b(?:missing|no ?data)\b[^\d]{0,40}(-9{3,6}(?:\.\d+)?)\b", re.IGNORECASE)

SENTINELS = (-999.0, -999.9, -9999.0, -99999.0, -999999.0)


def is_values(column: Column) -> bool:
    """A few slips do not make it text: they are reported as faults."""
    sample = column.sample
    if column.role in ("flag", "zone") and not any(map(is_number, sample)):
        return False
    if all(text_of(cell).lower() in TRUTHS for cell in sample):
        return True
    amounts = [cell for cell in sample if _is_amount(cell)]
    # Some of the names in a long table may be numbers.
    is_names = column.role == "key" or (
        2 * len(amounts) <= len(sample) and 5 * len(set(sample)) < len(sample)
    )
    if is_names and 10 * len(amounts) < 9 * len(sample) and all(whole(cell) is not None for cell in amounts):
        return False
    return 10 * len(amounts) >= len(sample)


def _is_amount(cell: Cell) -> bool:
    return is_number(cell) or isinstance(cell, Broken) or bool(_WITH_UNIT.fullmatch(text_of(cell)[:60]))


def read_values(columns: list[Column], titles: list[str], options: SeriesOptions, notes: list[str]) -> Floats:
    """By row and column, with NaN for a missing value."""
    for column in columns:
        _take_off_unit(column)
    marks = {mark.casefold() for mark in options.missing or ()}
    for mark in sorted({mark for title in titles for mark in _DECLARED.findall(title[:500])} - marks):
        marks.add(mark)
        notes.append(f"{mark} marks a missing value, as the file says.")
    cells = (cell for column in columns for cell in column.cells)
    numbers = Numbers.of(cells, options.decimal, columns[0].grid.delimiter)
    faults: list[Fault] = []
    values = np.array([_read(column, numbers, marks, faults) for column in columns]).T
    unsettled = [fault for fault in faults if "no other cell tells" in fault.message]
    refuse([fault for fault in faults if "no other cell tells" not in fault.message] + unsettled[:1])
    values[np.isin(values, [float(mark) for mark in marks if re.fullmatch(r"-?\d+(\.\d+)?", mark)])] = np.nan
    if numbers.decimal:
        notes.append(f"Numbers have a decimal {numbers.decimal}.")
    if percent := [c for c in columns if any(text_of(cell).endswith("%") for cell in c.sample)]:
        notes.append(f"Percentages were read as fractions in {some(percent)}.")
    for row, at in np.argwhere(np.isin(values, SENTINELS))[:1]:
        found = f"{quoted(columns[at].cells[row])} in {columns[at].place(row)}"
        notes.append(f"{found} was read as a number. If it marks a missing value, set the option `missing`.")
    return values


def _read(column: Column, numbers: Numbers, marks: set[str], faults: list[Fault]) -> list[float]:
    values = []
    for row, cell in enumerate(column.cells):
        try:
            value = None if marks and text_of(cell).casefold() in marks else numbers.read(cell)
        except ValueError as error:
            if (value := TRUTHS.get(text_of(cell).lower())) is None and len(faults) < 1000:
                is_mark = isinstance(cell, str) and not any(map(str.isdigit, cell))
                advice = "; if it marks a missing value, set the option `missing`" if is_mark else ""
                faults.append(Fault(path=column.place(row), message=f"{error}{advice}"))
        values.append(math.nan if value is None else value)
    return values


def _take_off_unit(column: Column) -> None:
    """A unit or a currency in the cells, as in `120 MW`, goes to the header. Any other stays, as a fault."""
    first = next((cell for cell in column.sample if isinstance(cell, str)), "")
    found = None if is_number(first) else _AFFIX.fullmatch(first[:60])
    if not found or not unit_of(affix := found[2] or found[4] or ""):
        return

    def bare(cell: Cell) -> Cell:
        parts = _AFFIX.fullmatch(cell) if isinstance(cell, str) and len(cell) <= 60 else None
        return parts[1] + parts[3] if parts and parts[2] + (parts[4] or "") == affix else cell

    column.cells, column.unit_note = [bare(cell) for cell in column.cells], affix
