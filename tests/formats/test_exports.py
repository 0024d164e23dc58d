import csv
import io
from datetime import UTC, datetime

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.formats import exports
from app.formats.exports import table_bytes, workbook_bytes

NAMES = ["=1+1", " @SUM(A1)", "{=A1}", "<r><t>x</t></r>", "https://example.org", "007", 'Côte, "Nord"']


def sheets(content):
    return {sheet.title: list(sheet.rows) for sheet in openpyxl.load_workbook(io.BytesIO(content))}


def test_names_stay_text_in_a_workbook():
    table = pa.table({"=name": pa.array(NAMES).dictionary_encode()})
    (rows,) = sheets(table_bytes(table, "xlsx")).values()
    assert [(cell.value, cell.data_type, cell.hyperlink) for (cell,) in rows] == [
        (name, "s", None) for name in ["=name", *NAMES]
    ]


def test_a_formula_is_disarmed_in_csv_and_a_negative_number_is_not():
    table = pa.table({"=name": NAMES[:2] + NAMES[-1:], "value": [-1.5, None, 0.1 + 0.2]})
    assert list(csv.reader(io.StringIO(table_bytes(table, "csv").decode()))) == [
        ["'=name", "value"],
        ["'=1+1", "-1.5"],
        ["' @SUM(A1)", ""],
        [NAMES[-1], "0.30000000000000004"],
    ]


@pytest.mark.parametrize(("year", "day"), [(2027, 31), (2045, 29)])
def test_a_workbook_tells_the_repeated_hour_apart(year, day):
    starts = [datetime(year, 10, day, hour, tzinfo=UTC) for hour in (0, 1)]
    (rows,) = sheets(workbook_bytes({"plan": pa.table({"start": starts})}, "Europe/Paris")).values()
    header, *times = [[cell.value for cell in row] for row in rows]
    assert header == ["start (Europe/Paris)", "start (UTC)"]
    assert [(local.hour, utc.hour) for local, utc in times] == [(2, 0), (2, 1)]


def test_a_long_table_goes_on_in_the_next_sheet_and_an_empty_one_keeps_its_header(monkeypatch):
    monkeypatch.setattr(exports, "ROWS_PER_SHEET", 2)
    tables = {"long": pa.table({"n": [1, 2, 3]}), "empty": pa.table({"n": pa.array([], pa.int64())})}
    read = {name: [cell.value for (cell,) in rows] for name, rows in sheets(workbook_bytes(tables)).items()}
    assert read == {"long": ["n", 1, 2], "long (2)": ["n", 3], "empty": ["n"]}


@settings(max_examples=20)
@given(st.lists(st.floats(-1e300, 1e300), min_size=1, max_size=8))
def test_numbers_read_back(numbers):
    table = pa.table({"value": numbers})
    assert pq.read_table(pa.BufferReader(table_bytes(table, "parquet"))) == table
    assert [float(line) for line in table_bytes(table, "csv").splitlines()[1:]] == numbers
    (rows,) = sheets(table_bytes(table, "xlsx")).values()
    assert [cell.value for (cell,) in rows[1:]] == pytest.approx(numbers, rel=1e-15)
