"""Parquet, as a grid whose first row holds the names of the columns."""

from datetime import date, time, timedelta

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from app.formats.sheets.grid import Cell, Grid, stem
from app.formats.sheets.limits import Allowance, refusal
from app.model.checks.wording import printable
from app.model.faults import InvalidInputError

PARQUET_MARK = b"PAR1"


def read_parquet(data: bytes, file: str, allowance: Allowance) -> Grid:
    try:
        return Grid(stem(file), file, _rows(data, file, allowance))
    except InvalidInputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError, KeyError):
        raise refusal(file, "is a damaged or incomplete Parquet file") from None


def _rows(data: bytes, file: str, allowance: Allowance) -> list[list[Cell]]:
    about = pq.read_metadata(pa.BufferReader(data))
    schema = about.schema.to_arrow_schema()
    for column in schema:
        if pa.types.is_nested(column.type) or pa.types.is_fixed_size_binary(column.type):
            raise refusal(file, f"its column '{printable(column.name, 60)}' must hold numbers, times or text")
    groups = [about.row_group(group) for group in range(about.num_row_groups)]
    allowance.take_cells(sum(max(group.num_rows, 0) for group in groups) * max(len(schema), 1), file)
    chunks = [group.column(column) for group in groups for column in range(group.num_columns)]
    allowance.take_bytes(sum(max(chunk.total_uncompressed_size, 0) for chunk in chunks), file)
    # Text stays in its dictionary, or one long value in every row would fill the memory.
    texts = [column.path for column in about.schema if column.physical_type == "BYTE_ARRAY"]
    table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=texts).read(use_threads=False)
    # A table saved from pandas has its row numbers, or its unnamed times, in such a column.
    kept = [
        (name.replace("__index_level_0__", ""), column)
        for name, column in zip(table.column_names, table.columns, strict=True)
        if name != "__index_level_0__" or not pa.types.is_integer(column.type)
    ]
    columns = [
        [name.strip(), *(cell for chunk in column.chunks for cell in _cells(chunk, file, allowance))]
        for name, column in kept
    ]
    return [list(row) for row in zip(*columns, strict=True)]


def _cells(chunk: pa.Array, file: str, allowance: Allowance) -> list[Cell]:
    if pa.types.is_dictionary(chunk.type):
        values = _cells(chunk.dictionary, file, allowance)
        cells = ["" if index is None else values[index] for index in chunk.indices.to_pylist()]
        allowance.take_bytes(sum(len(cell) for cell in cells if isinstance(cell, str)), file)
        return cells
    if pa.types.is_timestamp(chunk.type):
        chunk = chunk.cast(pa.timestamp("us", chunk.type.tz), safe=False)
    elif pa.types.is_float32(chunk.type) or pa.types.is_decimal(chunk.type):
        chunk = pc.cast(pc.cast(chunk, pa.string()), pa.float64())  # so that 0.1 stays 0.1
    return [_cell(value) for value in chunk.to_pylist()]


def _cell(value: object) -> Cell:
    if isinstance(value, float | int | date | time | timedelta):
        return value if value == value else ""
    return "" if value is None else (value.decode() if isinstance(value, bytes) else str(value)).strip()
