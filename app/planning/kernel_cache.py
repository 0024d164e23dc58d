"""Where compiled kernels are kept."""

import hashlib
import os
import re
import stat
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import numba

_PLANNING = Path(__file__).parent
_IMPORT = re.compile(r"^from app\.planning\.([\w.]+) import", re.MULTILINE)


def cache_folder(source: Path) -> Path | None:
    """numba notices a change only in a kernel's own file, so the folder is named for all it may call."""
    root = _writable(_usual_root()) or _private_root()
    return root and root / _fingerprint(source)


def _usual_root() -> Path:
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(os.environ.get("NUMBA_CACHE_DIR") or Path(user_cache, "headrace"))


def _writable(folder: Path) -> Path | None:
    with suppress(OSError):
        if not str(folder).startswith("~"):  # a user whom the system does not know has no home
            folder.mkdir(parents=True, exist_ok=True)
            return folder if os.access(folder, os.W_OK | os.X_OK) else None
    return None


def _private_root() -> Path | None:
    """For a user with no home to write in. What is cached is run, so nobody else may have a hand in it."""
    with suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"headrace-kernels-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        if found.st_uid == os.getuid() and found.st_mode == stat.S_IFDIR | 0o700:
            return folder
    return None


@cache
def _fingerprint(file: Path) -> str:
    digest = hashlib.sha256(f"{numba.__version__} {sys.version}".encode())
    files = [file]
    for each in files:  # grows as imports are found
        source = each.read_text(encoding="utf-8")
        digest.update(source.encode())
        if "app.planning.compiling" in source or "(NamedTuple)" in source:
            imported = (
                _PLANNING.joinpath(*name.split(".")).with_suffix(".py") for name in _IMPORT.findall(source)
            )
            files += [module for module in dict.fromkeys(imported) if module not in files and module.exists()]
    return digest.hexdigest()[:16]
