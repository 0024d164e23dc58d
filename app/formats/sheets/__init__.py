"""From the bytes of a file to grids of cells. What a file is, its content tells, and not its name."""

from app.formats.sheets.archive import GZIP_MARK, ZIP_MARKS, gunzip, unpack
from app.formats.sheets.delimited import read_delimited
from app.formats.sheets.grid import Broken, Cell, Grid, cell_name, column_name, text_of
from app.formats.sheets.limits import Allowance, refusal
from app.formats.sheets.numbers import Numbers, is_missing, is_number
from app.formats.sheets.parquet import PARQUET_MARK, read_parquet
from app.formats.sheets.text import Decoded, decode
from app.formats.sheets.workbook import OLD_EXCEL_MARK, is_workbook, read_workbook

__all__ = [
    "TABLE_SUFFIXES",
    "Allowance",
    "Broken",
    "Cell",
    "Decoded",
    "Grid",
    "Numbers",
    "cell_name",
    "column_name",
    "decode",
    "is_missing",
    "is_number",
    "is_tabular",
    "read_grids",
    "text_of",
    "unpack",
]

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet")


def is_tabular(data: bytes) -> bool:
    """Whether it is a workbook, Parquet or an archive, as against text."""
    return data.startswith((*ZIP_MARKS, GZIP_MARK, OLD_EXCEL_MARK, PARQUET_MARK))


def read_grids(
    data: bytes, file_name: str, *, encoding: str | None = None, allowance: Allowance | None = None
) -> list[Grid]:
    """A grid for a CSV or Parquet file, for each sheet of a workbook, and for each of those in an archive."""
    return _read(data, file_name, encoding, allowance or Allowance(), packed=False)


def _read(data: bytes, file: str, encoding: str | None, allowance: Allowance, packed: bool) -> list[Grid]:
    if data.startswith(PARQUET_MARK):
        return [read_parquet(data, file, allowance)]
    if data.startswith(OLD_EXCEL_MARK):
        return read_workbook(data, file, {}, allowance)
    if not is_tabular(data):
        return [read_delimited(data, file, encoding, allowance)]
    if data.startswith(GZIP_MARK):
        files = {file.removesuffix(".gz"): gunzip(data, file, allowance)}
    else:
        files = unpack(data, file, allowance)
        if is_workbook(files):
            return read_workbook(data, file, files, allowance)
        files = {name: content for name, content in files.items() if name.lower().endswith(TABLE_SUFFIXES)}
    if packed:
        raise refusal(file, "is an archive within an archive; unpack it first")
    if not files:
        raise refusal(file, "holds no CSV, Excel or Parquet file")
    return [
        grid for name, content in files.items() for grid in _read(content, name, encoding, allowance, True)
    ]
