"""Cases in files and folders."""

from collections.abc import Mapping
from pathlib import Path

from app.formats.atomic import draft_of, folder_draft_of
from app.formats.case_bytes import document_bytes, import_case, is_table_name
from app.formats.document import decode_document, syntax_of
from app.formats.imported import SETTINGS_FILE, ImportedCase, ReadOptions
from app.model.case import Case
from app.model.checks.wording import printable
from app.model.faults import Fault, InvalidInputError
from app.model.scenario_set import ScenarioSet

_UNWRITTEN = (".csv", ".tsv", ".xls", ".xlsm", ".ods", ".parquet")


def read_case(path: Path) -> Case:
    return import_path(path).case


def import_path(path: Path, options: ReadOptions | None = None) -> ImportedCase:
    """A case in a file of any format, or in a folder of CSV files."""
    try:
        folder = path.parent if path.name.lower() == SETTINGS_FILE and path.is_file() else path
        files = [path]
        if folder.is_dir():
            files = [file for file in sorted(folder.iterdir()) if is_table_name(file.name) and file.is_file()]
    except OSError as error:
        raise _file_error("read", path, error) from None
    if not files:
        raise _error(f"cannot read {printable(str(path), 1000)}: the folder has no CSV files")
    return import_case({file.name: _read(file) for file in files}, options)


def read_document(path: Path) -> object:
    return decode_document(_read(path), syntax_of(path.name), allow_nan=True)


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except (OSError, ValueError) as error:
        raise _file_error("read", path, error) from None


def write_case(case: Case | ScenarioSet, path: Path) -> None:
    """In the format that the name ends in, or else as JSON; either whole or not at all."""
    if path.suffix.lower() in _UNWRITTEN and not _is_sheets(path):
        raise _error(f"cannot write a case as {path.suffix}; use .xlsx, .zip, or a folder that ends in /")
    if not _is_sheets(path):
        document = case.model_dump(mode="json", exclude_unset=True)
        _write(document_bytes(document, syntax_of(path.name) or "json"), path)
    elif isinstance(case, Case):
        _write_sheets(case, path, as_template=False)
    else:
        raise _error("a scenario set alone can be written only as JSON or YAML")


def write_template(example: Case, path: Path) -> None:
    if not _is_sheets(path):
        raise _error("the template's name must end in .xlsx, .zip or, for a folder of CSV files, /")
    _write_sheets(example, path, as_template=True)


def _is_sheets(path: Path) -> bool:
    return path.name == SETTINGS_FILE or path.suffix.lower() in (".xlsx", ".zip")


def _write_sheets(case: Case, path: Path, *, as_template: bool) -> None:
    from app.formats.workbook.writing import sheet_files, sheets_bytes  # a slow import

    if path.name == SETTINGS_FILE:
        _write(sheet_files(case, as_template=as_template), path)
    else:
        _write(
            sheets_bytes(case, "zip" if path.suffix.lower() == ".zip" else "xlsx", as_template=as_template),
            path,
        )


def _write(content: bytes | Mapping[str, bytes], path: Path) -> None:
    try:
        if isinstance(content, bytes):
            with draft_of(path) as draft:
                draft.write_bytes(content)
            return
        with folder_draft_of(path := path.parent) as folder:
            for name, data in content.items():
                (folder / name).write_bytes(data)
    except (OSError, ValueError) as error:
        raise _file_error("write", path, error) from None


def _file_error(verb: str, path: Path, error: Exception) -> InvalidInputError:
    return _error(f"cannot {verb} {printable(str(path), 1000)}: {getattr(error, 'strerror', None) or error}")


def _error(message: str) -> InvalidInputError:
    return InvalidInputError([Fault(path="", message=message)])
