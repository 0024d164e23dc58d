"""Sheets as CSV files."""

import csv
import io
import zipfile
from collections.abc import Iterable, Mapping
from datetime import datetime

from app.formats.workbook.drafts import Draft, Value
from app.formats.workbook.guide import TITLE, read_me
from app.formats.workbook.layout import SETTINGS, VALUE
from app.formats.workbook.names import NUMERAL, is_quoted, quoted

_FORMULA_STARTS = tuple("=+-@")


def csv_files(drafts: Iterable[Draft], *, with_unused: bool = False) -> dict[str, bytes]:
    return {f"{draft.name}.csv": _file(draft, with_unused) for draft in drafts}


def read_me_file(drafts: Iterable[Draft]) -> bytes:
    lines = [f"# {TITLE}"]
    for heading, texts in read_me({draft.name: draft.meaning for draft in drafts}).items():
        lines += ["", f"## {heading}", "", *(f"- {label}: {text}" for label, text in texts.items())]
    return "\n".join([*lines, ""]).encode()


def zipped(files: Mapping[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)  # with no date, so that the same case gives the same bytes
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def _file(draft: Draft, with_unused: bool) -> bytes:
    headers, text = draft.headers(with_unused=with_unused), io.StringIO()
    writer = csv.writer(text)
    if draft.name == SETTINGS:
        writer.writerow(["setting", VALUE])
        writer.writerows([header, _text(draft.rows[0].get(header))] for header in headers)
    else:
        writer.writerow(map(_text, headers))
        writer.writerows([_text(row.get(header)) for header in headers] for row in draft.rows)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel garbles accents


def _text(value: Value) -> str:
    if isinstance(value, str):  # a spreadsheet would run the first kind, and make a number of the second
        is_unsafe = value.startswith(_FORMULA_STARTS) or NUMERAL.fullmatch(value)
        return quoted(value) if is_unsafe and not is_quoted(value) else value
    if isinstance(value, datetime):
        return value.isoformat(" ", "minutes")
    return "" if value is None else repr(value).removesuffix(".0")
