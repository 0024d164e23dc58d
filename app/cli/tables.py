"""A result's tables as CSV files that a spreadsheet can open safely."""

from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from app.cli.files import replacing

FORMULA_START = r"^(\s*[=+\-@])"


def write_tables(tables: dict[str, pa.Table], folder: Path) -> None:
    for name, table in tables.items():
        inert = pa.table([_inert(column) for column in table.columns], names=table.column_names)
        with replacing(folder / f"{name}.csv") as path, path.open("wb") as file:
            pyarrow.csv.write_csv(inert, file)


def _inert(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_string(column.type) or pa.types.is_large_string(column.type):
        return pc.replace_substring_regex(column, FORMULA_START, r"'\1")
    return column
