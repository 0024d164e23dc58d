"""Synthetic files of series, and what comes of reading them."""

import io
from datetime import UTC, datetime, timedelta

import pytest
import xlsxwriter

from app.formats.series import read_series
from app.model.faults import InvalidInputError
from app.model.series_import import SeriesOptions

HOUR = timedelta(hours=1)


def read(content, name="load.csv", **options):
    data = content if isinstance(content, bytes) else content.encode()
    return read_series(data, name, SeriesOptions(**options))


def clean(content, **options):
    return read(content, **options).csv().decode()


def refusal(content, **options):
    with pytest.raises(InvalidInputError) as caught:
        read(content, **options)
    return str(caught.value)


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def body(start, step, *columns):
    """The rows of a clean file."""
    rows = enumerate(zip(*columns, strict=True))
    return "".join(
        f"{utc(start) + at * step:%Y-%m-%dT%H:%M:%SZ},{','.join(map(str, row))}\n" for at, row in rows
    )


def lines(*parts):
    return "".join(f"{line}\n" for part in parts for line in ([part] if isinstance(part, str) else part))


def workbook(fill=None, **sheets):
    """`fill` may write more, given the book and its last sheet."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(
        file, {"default_date_format": "yyyy-mm-dd hh:mm", "remove_timezone": True}
    ) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if fill:
            fill(book, sheet)
    return file.getvalue()
