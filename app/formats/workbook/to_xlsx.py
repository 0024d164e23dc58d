"""Sheets as an Excel workbook that explains itself."""

import io
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import xlsxwriter

from app.formats.workbook.columns import Column
from app.formats.workbook.drafts import Draft, Value
from app.formats.workbook.guide import SHEETS, TITLE, note_on, read_me
from app.formats.workbook.layout import SETTINGS, VALUE
from app.model.faults import Fault, InvalidInputError

MOST_ROWS, MOST_COLUMNS, MOST_CHARACTERS = 2**20 - 1, 2**14, 2**15 - 1
_BLUE, _WASH, _GREY = "#0B5583", "#E3EFF7", "#5F6B76"
_STYLES: dict[str, dict[str, object]] = {
    "title": {"bold": True, "font_size": 18, "font_color": _BLUE},
    "required": {"bold": True, "font_color": "white", "bg_color": _BLUE},
    "optional": {"bold": True, "font_color": _BLUE, "bg_color": _WASH},
    "label": {"bold": True, "valign": "top"},
    "link": {"font_color": _BLUE, "underline": 1, "valign": "top"},
    "prose": {"text_wrap": True, "valign": "top"},
    "remark": {"font_color": _GREY},
    "left": {"align": "left"},
    "text": {"num_format": "@"},
    "time": {"num_format": "yyyy-mm-dd hh:mm", "align": "left"},
}
_NAMED_IN = {"from_zone": "zones", "to_zone": "zones"}
_PROSE_WIDTH, _MOST_NOTES, _SPARE_ROWS = 110, 60, 1000


class _Exact(float):
    """XlsxWriter formats a number with 16 digits, and some need 17."""

    def __format__(self, specification: str) -> str:
        return float.__repr__(self).upper().removesuffix(".0")


def workbook_bytes(drafts: Sequence[Draft]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        writer = _Writer(book, drafts)
        writer.add_read_me()
        for draft in drafts:
            (writer.add_settings if draft.name == SETTINGS else writer.add_table)(draft)
    return content.getvalue()


class _Writer:
    def __init__(self, book: Any, drafts: Sequence[Draft]) -> None:
        self._book = book
        self._drafts = {draft.name: draft for draft in drafts}
        self._styles = {name: book.add_format(style) for name, style in _STYLES.items()}

    def add_read_me(self) -> None:
        sheet, styles = self._book.add_worksheet("Read me"), self._styles
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 32)
        sheet.set_column(1, 1, _PROSE_WIDTH)
        sheet.write_string(0, 0, TITLE, styles["title"])
        parts = read_me({name: draft.meaning for name, draft in self._drafts.items()})
        row = 2
        for heading, lines in parts.items():
            sheet.write_row(row, 0, [heading, ""], styles["required"])
            for label, text in lines.items():
                row += 1
                if heading == SHEETS:
                    sheet.write_url(row, 0, f"internal:'{label}'!A1", styles["link"], label)
                else:
                    sheet.write_string(row, 0, label, styles["label"])
                sheet.write_string(row, 1, text, styles["prose"])
                sheet.set_row(row, 15 * (1 + len(text) // _PROSE_WIDTH) + 3)
            row += 2

    def add_settings(self, draft: Draft) -> None:
        sheet, headers = self._sheet(draft), draft.headers(with_unused=True)
        _check(draft, len(headers), 3)
        sheet.write_row(0, 0, ["setting", VALUE, "notes"], self._styles["required"])
        for place, width in enumerate((40, 26, _PROSE_WIDTH)):
            sheet.set_column(place, place, width)
        for row, (header, column) in enumerate(headers.items(), 1):
            sheet.write_string(row, 0, header, self._styles["label"] if column.required else None)
            self._write(sheet, row, 1, draft.rows[0].get(header), self._styles["left"])
            if not column.many or header.endswith("_1"):
                sheet.write_string(row, 2, note_on(column), self._styles["remark"])
            self._offer_choices(sheet, column, row, row, 1)

    def add_table(self, draft: Draft) -> None:
        sheet, headers = self._sheet(draft), draft.headers(with_unused=True)
        _check(draft, len(draft.rows), len(headers))
        for place, (header, column) in enumerate(headers.items()):
            # As text, a name that is typed as 007 or 1-2 stays what it is.
            style = self._styles.get(column.kind)
            sheet.set_column(place, place, max(len(header) + 3, 18 if style else 11), style)
            sheet.write_string(0, place, header, self._styles["required" if column.required else "optional"])
            if place < _MOST_NOTES and (note := note_on(column)):
                sheet.write_comment(0, place, note, {"width": 320, "height": 40 + len(note) // 45 * 16})
            self._offer_choices(sheet, column, 1, min(len(draft.rows) + _SPARE_ROWS, MOST_ROWS), place)
        places = {header: place for place, header in enumerate(headers)}
        for row, values in enumerate(draft.rows, 1):
            for header, value in values.items():
                self._write(sheet, row, places[header], value)

    def _sheet(self, draft: Draft) -> Any:
        sheet = self._book.add_worksheet(draft.name)
        sheet.freeze_panes(1, 1)
        if draft.rows:
            sheet.set_tab_color(_BLUE)
        return sheet

    def _write(self, sheet: Any, row: int, place: int, value: Value, style: object = None) -> None:
        """Never by `write`, which makes formulas and links of text."""
        if isinstance(value, datetime):
            sheet.write_datetime(row, place, value, self._styles["time"])
        elif isinstance(value, str) or (isinstance(value, int) and value >= 10**15):
            if len(str(value)) > MOST_CHARACTERS:
                raise _too_large(sheet.name, "a cell")
            sheet.write_string(row, place, str(value), style)
        elif value is not None:
            sheet.write_number(row, place, _Exact(value), style)

    def _offer_choices(self, sheet: Any, column: Column, first: int, last: int, place: int) -> None:
        named = self._drafts.get(_NAMED_IN.get(column.name, f"{column.name}s"))
        source: object = list(column.choices)
        if column.kind in ("flag", "presence", "switch"):
            source = ["yes", "no"]
        elif column.kind == "text" and named and named.name != sheet.name and named.columns[0].name == "name":
            source = f"='{named.name}'!$A$2:$A${len(named.rows) + _SPARE_ROWS}"
        if source:
            choices = {"validate": "list", "source": source, "show_error": column.kind != "switch"}
            sheet.data_validation(first, place, last, place, choices)


def _check(draft: Draft, rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS:
        raise _too_large(draft.name, "a sheet")


def _too_large(name: str, what: str) -> InvalidInputError:
    message = f"'{name}' has more than Excel holds in {what}; write the case as a zip of CSV files"
    return InvalidInputError([Fault(path="format", message=message)])
