"""Files that are never left half written."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def is_stream(path: Path) -> bool:
    """A pipe or a device, such as /dev/null, must be written to and not replaced."""
    return path.exists() and not path.is_file()


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """Gives a path to write to. The file takes the place of `path` only once it is whole."""
    if is_stream(path):
        yield path
        return
    target = path.resolve()
    draft = target.with_name(f".headrace-{secrets.token_hex(6)}.tmp")
    try:
        draft.touch(exist_ok=False)
        if target.exists():
            shutil.copymode(target, draft)
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def folder_draft_of(path: Path) -> Iterator[Path]:
    """The same for a folder, which must be new or empty: old files would be read with the new."""
    target = path.resolve()
    draft = target.with_name(f".headrace-{secrets.token_hex(6)}.tmp")
    draft.mkdir()
    try:
        yield draft
        draft.replace(target)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
