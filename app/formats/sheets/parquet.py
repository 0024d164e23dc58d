"""Parquet, as a grid whose first row holds the names of the columns."""

from datetime import date, time, timedelta

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from app.formats.sheets.grid import Cell, Grid, stem
from app.formats.sheets.limits import MOST_BYTES, Allowance, refusal
from app.model.checks.wording import printable
from app.model.faults import InvalidInputError

PARQUET_MARK = b"PAR1"
_INDEX = "__index_level_0__"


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
    # One long text in every row would fill the memory, so it stays in its dictionary or comes in batches.
    texts = [chunk for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"]
    deltas = [chunk for chunk in texts if any(name.startswith("DELTA") for name in chunk.encodings)]
    coded = {chunk.path_in_schema for chunk in texts} - {chunk.path_in_schema for chunk in deltas}
    batch_rows = MOST_BYTES // max([4096, *(chunk.total_uncompressed_size for chunk in deltas)])
    reader = pq.ParquetFile(pa.BufferReader(data), read_dictionary=list(coded))
    # A table saved from pandas has its row numbers, or its unnamed times, in a column of this name.
    kept = [at for at, it in enumerate(schema) if it.name != _INDEX or not pa.types.is_integer(it.type)]
    rows: list[list[Cell]] = [[schema[at].name.replace(_INDEX, "").strip() for at in kept]]
    for batch in reader.iter_batches(max(batch_rows, 1), use_threads=False):
        columns = [_cells(batch.column(at)) for at in kept]
        allowance.take_bytes(sum(len(it) for cells in columns for it in cells if isinstance(it, str)), file)
        rows += map(list, zip(*columns, strict=True))
    return rows


def _cells(chunk: pa.Array) -> list[Cell]:
    if pa.types.is_dictionary(chunk.type):
        used = pc.unique(chunk.indices).drop_null()
        values = dict(zip(used.to_pylist(), _cells(chunk.dictionary.take(used)), strict=True))
        return [values.get(index, "") for index in chunk.indices.to_pylist()]
    if pa.types.is_timestamp(chunk.type):
        chunk = chunk.cast(pa.timestamp("us", chunk.type.tz), safe=False)
    elif pa.types.is_float32(chunk.type) or pa.types.is_decimal(chunk.type):
        chunk = pc.cast(pc.cast(chunk, pa.string()), pa.float64())  # so that 0.1 stays 0.1
    return [_cell(value) for value in chunk.to_pylist()]


def _cell(value: object) -> Cell:
    if isinstance(value, float | int | date | time | timedelta):
        return value if value == value else ""
    return "" if value is None else (value.decode() if isinstance(value, bytes) else str(value)).strip()
