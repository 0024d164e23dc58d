"""Bytes to grids, and cells to numbers."""

import csv
import gzip
import io
import struct
import zipfile
from contextlib import suppress
from datetime import date

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.formats.sheets import Allowance, Broken, Numbers, decode, read_grids
from app.model.faults import InvalidInputError
from tests.support.series_files import workbook


def rows_of(data, **options):
    (grid,) = read_grids(data if isinstance(data, bytes) else data.encode(), "a.csv", **options)
    return grid.rows


def refusal(data, **options):
    with pytest.raises(InvalidInputError) as caught:
        read_grids(data, "a", **options)
    return str(caught.value)


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def parquet(columns, **options):
    file = io.BytesIO()
    pq.write_table(pa.table(columns), file, **options)
    return file.getvalue()


def open_document(rows):
    spaces = " ".join(
        f'xmlns:{it}="urn:oasis:names:tc:opendocument:xmlns:{it}:1.0"' for it in ("office", "table")
    )
    table = f'<table:table table:name="A">{rows}</table:table>'
    content = f"<office:document-content {spaces}>{table}</office:document-content>"
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": content, "META-INF/manifest.xml": "<manifest/>"})


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"]
)
def test_unicode_needs_no_note(encoding):
    text, _, note = decode("name;Łódź 水\r\nx;1\r".encode(encoding))
    assert (text, note) == ("name;Łódź 水\nx;1\n", None)


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("São Simão;Água Vermelha", "cp1252"),
        ("Tysvær;Røldal;Prix en €;Débit m³/s", "cp1252"),
        ("Łódź;Obciążenie;Włocławek", "cp1250"),
        ("Время;Нагрузка", "cp1251"),
    ],
)
def test_a_code_page_is_reported(names, encoding):
    text, _, note = decode(names.encode(encoding))
    assert text == names
    assert encoding in note


def test_the_option_settles_a_code_page_and_a_stray_byte_is_named():
    assert decode("Plzeň".encode("cp1250"), "windows-1250") == ("Plzeň", "cp1250", None)
    assert "is not an encoding" in refusal(b"a", encoding="zlib")
    assert "line 2, column 2: the byte 0xE9" in refusal("Açu,São,Genève\n".encode() + b"x\xe9")


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("sep=|\na,b|c\n1,2|3\n", ["1,2", "3"]),
        ("Load, MW, 2030\nt;x\n1;2,5\n2;3,5\n", ["2", "3,5"]),
        ("name,tiers\na,1;2\nb,3;4\n", ["b", "3;4"]),
        ('a, "x;\n""y"""\n b , "1,5"', ["b", "1,5"]),
        ("t\tx\n1\t\n", ["1", ""]),
    ],
)
def test_dialects(text, last):
    assert rows_of(text)[-1] == last


@given(
    st.lists(
        st.lists(st.text('ab1,;|\t"\n é', max_size=6).map(str.strip), min_size=3, max_size=3), min_size=1
    ),
    st.sampled_from(",;\t|"),
)
def test_any_quoted_text_comes_back(rows, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL).writerows(rows)
    assert rows_of(text.getvalue()) == rows


def test_an_open_quote_does_not_swallow_the_rows_after_it():
    assert refusal(b'a,b\n1,"2\n3,4\n') == "a, cell B2: has a quote that is not closed"


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["47.132,5", "38.857", "-"], [47132.5, 38857, None]),
        (["1,234", "0.5", "12,34,567"], [1234, 0.5, 1234567]),
        (["1\xa0234,5", "\u22122", "1\u2019000", "(3)", "1,5E+03"], [1234.5, -2, 1000, -3, 1500]),
        (["0.7%", "#N/A", Broken("#N/A"), 2, True], [0.007, None, None, 2, 1]),
        (["1.234.567", "1.234"], [1234567, 1234]),
    ],
)
def test_numbers(cells, expected):
    assert list(map(Numbers.of(cells).read, cells)) == expected


@pytest.mark.parametrize(
    "text", ["1,23,4", "1.2.3", "1 23", "inf", "1e999", "1_000", "0x10", "\u0663", "1,234"]
)
def test_what_is_not_clearly_a_number_is_refused(text):
    with pytest.raises(ValueError, match=r"not a number|at most|`decimal`"):
        Numbers.of([text]).read(text)


@given(st.lists(st.floats(-1e15, 1e15), min_size=1), st.sampled_from([".,", ",.", ", ", ".'"]))
def test_numbers_are_exact_or_refused(values, marks):
    cells = [f"{value:,}".translate(str.maketrans(".,", marks)) for value in values]
    numbers = Numbers.of(cells)
    for cell, value in zip(cells, values, strict=True):
        with suppress(*([] if numbers.decimal else [ValueError])):
            assert numbers.read(cell) == value


def test_a_workbook_keeps_places_dates_and_broken_cells():
    def fill(_, sheet):
        sheet.write_formula("B3", "=1/0", None, "#DIV/0!")
        sheet.write_formula("C3", "=1+1", None, 2)
        sheet.hide()

    first, second = read_grids(workbook(fill, A=[[1]], B=[[], ["", date(2030, 1, 2), " x "]]), "a.xlsx")
    assert second.rows[1:] == [["", date(2030, 1, 2), "x"], ["", Broken("#DIV/0!"), 2]]
    assert (first.hidden, second.hidden, second.place(2, 1)) == (False, True, "sheet 'B', cell B3")


def test_a_formula_that_was_never_calculated_is_neither_empty_nor_zero():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append([1, "=A1*2"])
    book.save(file)
    assert rows_of(file.getvalue()) == rows_of(workbook(A=[[1, "=A1*2"]])) == [[1, Broken("=")]]


def test_open_document_and_a_cell_that_it_repeats_without_end():
    cell = (
        '<table:table-cell office:value-type="float" office:value="1.5" table:number-columns-repeated="{}"/>'
    )
    row = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'
    assert rows_of(open_document(row.format(1, cell.format(2)))) == [[1.5, 1.5]]
    assert refusal(open_document(row.format(1_000_000, cell.format(16_000)))).startswith(("a:", "sheet 'A'"))


@pytest.mark.parametrize("is_honest", [True, False])
def test_one_far_cell_is_refused(is_honest):
    data = workbook(lambda _, sheet: sheet.write("XFD1000000", 1), Load=[[1]])
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name).replace(b"A1:XFD1000000", b"A1:A1") for name in archive.namelist()}
    message = refusal(data if is_honest else zipped(parts))
    assert message.startswith(
        "sheet 'Load': reaches to XFD1000000" if is_honest else "sheet 'Load': is damaged"
    )


def test_archives():
    files = {"in/a.csv": "1,2", "__MACOSX/._a.csv": "\0", "notes.pdf": "\0", "b.parquet": parquet({"x": [1]})}
    assert [(it.name, it.rows) for it in read_grids(zipped(files), "x")] == [
        ("a", [["1", "2"]]),
        ("b", [["x"], [1]]),
    ]
    assert rows_of(gzip.compress(b"1,2")) == [["1", "2"]]
    assert "within an archive" in refusal(zipped({"a.csv": zipped({"b.csv": "1"})}))


def test_what_unpacks_past_the_limit_is_refused():
    content = b"1,2\n" * 100_000
    long_text = parquet({"x": pa.DictionaryArray.from_arrays([0] * 1000, ["x" * 1000])})
    for data in zipped({"a.csv": content}), gzip.compress(content), long_text, workbook(A=[range(99)] * 99):
        assert "unpacks to more than the limit" in refusal(data, allowance=Allowance(bytes=100_000))
    for data in parquet({"x": pa.nulls(2000, pa.int8())}), b"1\n" * 100 + b"," * 100:
        assert "cells" in refusal(data, allowance=Allowance(cells=1000))
    understated = zipped({"a.csv": content}).replace(struct.pack("<I", len(content)), struct.pack("<I", 8))
    assert "damaged" in refusal(understated)


@pytest.mark.parametrize("encoding", ["PLAIN", "DELTA_LENGTH_BYTE_ARRAY", "DELTA_BYTE_ARRAY"])
def test_parquet_text_in_any_encoding(encoding):
    data = parquet({"x": ["north", None]}, use_dictionary=False, column_encoding=encoding)
    assert rows_of(data) == [["x"], ["north"], [""]]


@settings(max_examples=300, deadline=None)
@given(
    st.sampled_from(
        [zipped({"a.csv": "1,2"}), gzip.compress(b"1,2", mtime=0), parquet({"x": ["a"], "y": [1.5]})]
    ),
    st.data(),
)
def test_a_damaged_file_is_read_or_refused_and_never_crashes(whole, data):
    at = data.draw(st.integers(0, len(whole) - 1))
    damaged = (
        whole[:at] + data.draw(st.binary(max_size=2)) + whole[at + data.draw(st.sampled_from([1, 2, 9999])) :]
    )
    with suppress(InvalidInputError):
        assert all(len(row) == grid.width for grid in read_grids(damaged, "a") for row in grid.rows)
