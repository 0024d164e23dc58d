"""Output files: checked before the work starts, and never left half written."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from app.cli.exits import UnavailableError
from app.model.faults import Fault
from app.model.result import Result


def unwritable(path: Path, flag: str, source: Path | None = None) -> list[Fault]:
    """Why the file could not be written, or would destroy the file that it is made from."""
    try:
        if path.is_dir():
            return [Fault(path=flag, message=f"{path} is a folder")]
        if path.is_file() and source and source.is_file() and path.samefile(source):
            return [Fault(path=flag, message=f"{path} is the input, and would be overwritten")]
        if path.exists() and not os.access(path, os.W_OK):
            return [Fault(path=flag, message=f"{path} is read-only")]
        if not _is_stream(path):
            tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        return [Fault(path=flag, message=f"cannot write {path}: {error.strerror}")]
    return []


def unwritable_folder(path: Path, flag: str) -> list[Fault]:
    """Why the folder could not be made or written in. Makes nothing."""
    try:
        nearest = next(folder for folder in (path, *path.absolute().parents) if folder.exists())
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        return [Fault(path=flag, message=f"cannot write in {path}: {error.strerror}")]
    return []


def _is_stream(path: Path) -> bool:
    """A pipe or a device, such as /dev/null, must be written to and not replaced."""
    return path.exists() and not path.is_file()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a path to write to. The file takes the place of `path` only once it is whole."""
    try:
        if _is_stream(path):
            yield path
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".headrace-{secrets.token_hex(6)}.tmp")
        try:
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise UnavailableError(f"Cannot write {path}: {error.strerror or error}") from None


def write_result(result: Result, out: Path) -> None:
    with replacing(out) as path:
        path.write_text(result.model_dump_json() + "\n", encoding="utf-8")
