"""A result's tables, and a case's extensive form, as files."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from app.cli.exits import tell
from app.cli.files import replacing, unwritable, unwritable_folder
from app.cli.request import case_in
from app.model.faults import Fault, InvalidInputError
from app.planning.registry import check_mps

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass(frozen=True)
class TableFiles:
    """Where `--tables` sends a result's tables."""

    path: Path | None
    format: Literal["csv", "parquet"] = "csv"

    def faults(self, case_file: Path) -> list[Fault]:
        if self.format == "parquet" and (self.path is None or _is_workbook(self.path)):
            return [Fault(path="--table-format", message="needs --tables with a folder")]
        if self.path is None:
            return []
        if _is_workbook(self.path):
            return unwritable(self.path, "--tables", case_file)
        if self.path.resolve() == case_file.resolve():
            return [Fault(path="--tables", message=f"{self.path} is the input, and would be overwritten")]
        return unwritable_folder(self.path, "--tables")

    def write(self, tables: "Mapping[str, pa.Table]", time_zone: str) -> None:
        if self.path is None:
            return
        from app.formats.exports import table_bytes, workbook_bytes  # slow, so only when they are wanted

        if _is_workbook(self.path):
            with replacing(self.path) as draft:
                draft.write_bytes(workbook_bytes(tables, time_zone))
            return
        for name, table in tables.items():
            with replacing(self.path / f"{name}.{self.format}") as draft:
                draft.write_bytes(table_bytes(table, self.format))


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def write_mps(case_file: Path, out: Path) -> None:
    if faults := unwritable(out, "--out", case_file):
        raise InvalidInputError(faults)
    case = case_in(case_file)
    size = check_mps(case)
    from app.planning.export import mps_parts

    with replacing(out) as draft, draft.open("w", encoding="ascii") as file:
        file.writelines(mps_parts(case))
    tell(f"Wrote {out}, with {size}.")
