"""The files of a command. Outputs are checked before the work starts, and never left half written."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from app.cli.exits import UnavailableError
from app.formats.atomic import draft_of, is_stream
from app.formats.imported import SETTINGS_FILE
from app.model.faults import Fault, InvalidInputError, faults_of
from app.model.output import Output

Options = TypeVar("Options", bound=BaseModel)


def reader_options(kind: type[Options], given: Mapping[str, object]) -> Options:
    try:
        return kind.model_validate(given)
    except ValidationError as error:
        raise InvalidInputError(faults_of(error)) from None


def read_bytes(path: Path, flag: str) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InvalidInputError([Fault(path=flag, message=f"cannot read {path}: {error.strerror}")]) from None


def unwritable(path: Path, flag: str, *sources: Path | None) -> list[Fault]:
    """Why the file could not be written, or would destroy a file that it is made from."""
    try:
        if path.is_dir():
            return [Fault(path=flag, message=f"{path} is a folder")]
        if path.is_file() and any(
            source and source.is_file() and path.samefile(source) for source in sources
        ):
            return [Fault(path=flag, message=f"{path} is the input, and would be overwritten")]
        if path.exists() and not os.access(path, os.W_OK):
            return [Fault(path=flag, message=f"{path} is read-only")]
        if not is_stream(path):
            tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        return [Fault(path=flag, message=f"cannot write {path}: {error.strerror}")]
    return []


def unwritable_case(path: Path, flag: str, source: Path | None) -> list[Fault]:
    """A case in CSV files needs a folder of its own, as any file left in it would be read as part of it."""
    if path.name != SETTINGS_FILE:
        return unwritable(path, flag, source)
    folder = path.parent
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        return [Fault(path=flag, message=f"{folder} must be a new or empty folder")]
    return unwritable_folder(folder.absolute().parent, flag)


def unwritable_folder(path: Path, flag: str) -> list[Fault]:
    """Why the folder could not be made or written in. Makes nothing."""
    try:
        nearest = next(folder for folder in (path, *path.absolute().parents) if folder.exists())
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        return [Fault(path=flag, message=f"cannot write in {path}: {error.strerror}")]
    return []


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft of the file, in a folder that is made if need be."""
    try:
        path.resolve().parent.mkdir(parents=True, exist_ok=True)
        with draft_of(path) as draft:
            yield draft
    except OSError as error:
        raise UnavailableError(f"Cannot write {path}: {error.strerror or error}") from None


def write_report(content: bytes, out: Path) -> None:
    with replacing(out) as path:
        path.write_bytes(content)


def write_result(result: Output, out: Path) -> None:
    with replacing(out) as path:
        path.write_text(result.model_dump_json() + "\n", encoding="utf-8")
