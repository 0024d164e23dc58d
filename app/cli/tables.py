"""A result's tables as CSV files that a spreadsheet can open safely."""

from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from app.cli.files import replacing

FORMULA_START = r"^(\s*[=+\-@])"


def write_tables(tables: dict[str, pa.Table], folder: Path) -> None:
    for name, table in tables.items():
        cells = pa.table([_for_spreadsheets(column) for column in table.columns], names=table.column_names)
        with replacing(folder / f"{name}.csv") as path, path.open("wb") as file:
            pyarrow.csv.write_csv(cells, file)


def _for_spreadsheets(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. Times are ISO, in UTC."""
    if pa.types.is_timestamp(column.type):
        return pc.strftime(column.cast(pa.timestamp("s"), safe=False), "%Y-%m-%dT%H:%M:%SZ")
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_string(column.type) or pa.types.is_large_string(column.type):
        return pc.replace_substring_regex(column, FORMULA_START, r"'\1")
    return column
