"""Result tables as runs of small Parquet files, so that reading a page never loads a whole table."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

CHUNK_ROWS = 20_000


@dataclass(frozen=True)
class Chunk:
    name: str
    first_row: int
    row_count: int
    parquet: bytes


def split(name: str, table: pa.Table, chunk_rows: int = CHUNK_ROWS) -> Iterator[Chunk]:
    """An empty table still gives one chunk, which holds its columns."""
    for first_row in range(0, max(table.num_rows, 1), chunk_rows):
        part = table.slice(first_row, chunk_rows)
        sink = pa.BufferOutputStream()
        pq.write_table(part, sink, compression="zstd")
        yield Chunk(name, first_row, part.num_rows, sink.getvalue().to_pybytes())


def split_text(name: str, parts: Iterable[str]) -> Iterator[Chunk]:
    """A long text as a table with a row, and a chunk, for each of its parts."""
    for number, part in enumerate(parts):
        (chunk,) = split(name, pa.table({"text": [part]}))
        yield replace(chunk, first_row=number)


def read_rows(chunks: Sequence[Chunk], offset: int, limit: int) -> tuple[list[str], list[dict[str, Any]]]:
    """The column names, and those of the rows asked for that lie in these chunks."""
    columns: list[str] = []
    rows: list[dict[str, Any]] = []
    for chunk in chunks:
        part = pq.ParquetFile(pa.BufferReader(chunk.parquet)).read(use_threads=False)
        columns = part.column_names
        rows += part.slice(max(0, offset - chunk.first_row), limit - len(rows)).to_pylist()
    return columns, rows


def read_table(chunks: Sequence[Chunk], columns: list[str] | None = None) -> pa.Table:
    files = (pq.ParquetFile(pa.BufferReader(chunk.parquet)) for chunk in chunks)
    return pa.concat_tables([file.read(columns, use_threads=False) for file in files])
