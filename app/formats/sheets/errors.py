"""Cells with errors in OpenDocument and old Excel files, which calamine reads as empty."""

import re
from bisect import bisect

from app.formats.sheets.grid import Broken

Errors = dict[tuple[int, int], Broken]

_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[ />])([^<>]*)>")
_REPEATS = re.compile(rb'number-(?:rows|columns)-repeated="(\d{1,9})"')
_SHOWN = re.compile(rb"<text:p>(#[^<]{1,20})<")
_IS_ERROR = b'value-type="error"'
_SHEET_START = re.compile(rb"\x09\x08\x10\x00\x00\x06\x10\x00")
# The record of a formula whose result is an error, or that of a plain error: its row, column and code.
_RECORD = re.compile(
    rb"\x06\x00..(..)(.)\x00..\x02\x00(.)\x00\x00\x00\xff\xff|\x05\x02\x08\x00(..)(.)\x00..(.)\x01", re.DOTALL
)
_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def ods_errors(xml: bytes) -> dict[int, Errors]:
    """By the number of the sheet. Of a run of like cells, the first."""
    errors: dict[int, Errors] = {}
    sheet, row, next_row, column = -1, 0, 0, 0
    for tag in _TAG.finditer(xml if _IS_ERROR in xml else b""):
        count = int(found[1]) if (found := _REPEATS.search(tag[2])) else 1
        if tag[1] == b"table":
            sheet, next_row = sheet + 1, 0
        elif tag[1] == b"table-row":
            row, next_row, column = next_row, next_row + count, 0
        else:
            if _IS_ERROR in tag[2]:
                shown = _SHOWN.match(xml, tag.end())
                text = shown[1].decode(errors="replace") if shown else "#VALUE!"
                errors.setdefault(sheet, {})[row, column] = Broken(text)
            column += count
    return errors


def xls_errors(data: bytes) -> dict[int, Errors]:
    """By the number of the sheet. Programs write the sheets in order and in one piece."""
    starts = [found.start() for found in _SHEET_START.finditer(data)]
    errors: dict[int, Errors] = {}
    for record in _RECORD.finditer(data):
        row, column, code = (int.from_bytes(part, "little") for part in record.groups() if part)
        if code in _CODES:
            errors.setdefault(bisect(starts, record.start()) - 1, {})[row, column] = Broken(_CODES[code])
    return errors
