"""From a cell to the value that its column takes."""

import re
from datetime import date, time, timedelta

from app.formats.series.values import SENTINELS
from app.formats.sheets import Broken, Cell, Numbers, text_of
from app.formats.sheets.numbers import Decimal
from app.formats.workbook.columns import Column
from app.formats.workbook.findings import Findings
from app.formats.workbook.names import CURRENCY, ERROR, NUMERAL, TRUTHS, folded, is_quoted, unquoted
from app.formats.workbook.sheet import Sheet
from app.model.checks.wording import listed, shown

_NUMERIC = ("number", "whole", "quantity")


def numbers_of(sheet: Sheet, decimal: Decimal | None, found: Findings) -> Numbers:
    """Names have no say in which the decimal mark is."""
    slots = [slot for slot in sheet.slots if slot.column.kind in _NUMERIC]
    cells = [sheet.cell(row, slot) for slot in slots for row in sheet.rows]
    cells += (sheet.grid.rows[row][place] for place in sheet.series.values() for row in sheet.rows)
    numbers = Numbers.of(cells, decimal, sheet.grid.delimiter)
    if numbers.decimal == "comma":
        found.note(sheet.grid, "numbers were read with a decimal comma.")
    marks = {text_of(mark) for mark in SENTINELS}
    for name, place in sheet.series.items():
        if mark := next(
            filter(marks.__contains__, (text_of(sheet.grid.rows[r][place]) for r in sheet.rows)), ""
        ):
            found.note(sheet.grid, f"{mark} in {shown(name)} was read as a number, not as a missing value.")
    return numbers


def value_of(cell: Cell, column: Column, numbers: Numbers) -> object:
    """Raises `ValueError` with a message for the cell. A time stays a cell until its zone is known."""
    if isinstance(cell, Broken):
        raise ValueError(cell.message)
    if isinstance(cell, str) and "money" in column.unit and NUMERAL.fullmatch(bare := CURRENCY.sub("", cell)):
        cell = bare  # a CSV file keeps the cell's format
    match column.kind:
        case "time":
            return cell
        case "text":
            return _text(cell)
        case "choice":
            return _choice(cell, column)
        case "whole":
            return _whole(cell, numbers)
        case "flag" | "presence":
            return _truth(cell)
        case "switch":
            is_name = isinstance(cell, str) and cell.casefold() not in TRUTHS and not NUMERAL.fullmatch(cell)
            return _text(cell) if is_name else _truth(cell)
        case "quantity" if isinstance(cell, str) and (is_quoted(cell) or not NUMERAL.fullmatch(cell)):
            return _text(cell)
    return number_of(cell, numbers)


def number_of(cell: Cell, numbers: Numbers) -> float:
    number = None if isinstance(cell, bool) else numbers.read(cell)
    if number is None:
        raise ValueError(f"must be a number, but is {shown(text_of(cell))}")
    return number


def _text(cell: Cell) -> str:
    if isinstance(cell, str) and ERROR.fullmatch(cell):
        raise ValueError(f"holds the error {cell}")
    if isinstance(cell, date | time | timedelta):
        raise ValueError(f"must be text, but is the date or time {text_of(cell)}; put it in double quotes")
    return text_of(cell).upper() if isinstance(cell, bool) else unquoted(text_of(cell))


def _choice(cell: Cell, column: Column) -> object:
    text = text_of(cell)
    for choice in column.choices:
        if isinstance(choice, int) and text in (f"{choice}", f"{choice}.0", f"{choice},0"):
            return choice
        if isinstance(choice, str) and folded(choice) == folded(text):
            return choice
    if isinstance(column.choices[0], int) and text.isdecimal() and len(text) < 10:
        return int(text)  # the checks know what to say of another format_version
    raise ValueError(f"must be {listed(list(map(shown, column.choices)), 'or')}, but is {shown(text)}")


def _whole(cell: Cell, numbers: Numbers) -> int:
    if isinstance(cell, str) and cell.isdecimal() and len(cell) < 30:  # a seed has more digits than a float
        return int(cell)
    if not (number := number_of(cell, numbers)).is_integer():
        raise ValueError(f"must be a whole number, but is {shown(number)}")
    return int(number)


def _truth(cell: Cell) -> bool:
    text = text_of(cell).casefold()
    if text in TRUTHS:
        return TRUTHS[text]
    if re.fullmatch(r"[01]([.,]0{1,2})?", text):
        return text[0] == "1"
    raise ValueError(f"must be yes or no, but is {shown(text_of(cell))}")
