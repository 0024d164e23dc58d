"""Compiles kernels with numba, once for each version of their source."""

import hashlib
import inspect
import os
import re
import sys
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_PLANNING = Path(__file__).parent
_IMPORT = re.compile(r"^from app\.planning\.([\w.]+) import", re.MULTILINE)
_SETTING_CACHE = threading.Lock()


def kernel(function: Function) -> Function:
    """A function that Python calls. It runs without the interpreter's lock and cannot allocate."""
    folder = str(cache_folder(function))
    with _SETTING_CACHE:  # numba reads this setting as it decorates
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
        try:
            return _compile(function, cache=True, nogil=True)
        finally:
            numba.config.CACHE_DIR = usual


def routine(function: Function) -> Function:
    """A function that only kernels call."""
    return _compile(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """A routine so short or so frequent that passing its arguments would cost more than running it."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def summing(function: Function) -> Function:
    """A routine that may add in any order, so that its sums vectorise. The order is fixed on one machine."""
    return _compile(function, no_cpython_wrapper=True, fastmath={"reassoc", "contract", "nsz"})


def _compile(function: Function, **options: object) -> Function:
    # Without reference counts, threads that read the same arrays do not fight over their counters.
    decorate = numba.njit(_nrt=False, error_model="numpy", no_cfunc_wrapper=True, **options)
    return cast(Function, decorate(function))


def cache_folder(function: Callable[..., Any]) -> Path:
    """numba notices a change only in a kernel's own file, so the folder is named for all it may call."""
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "headrace"
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache) / _fingerprint(
        Path(inspect.getfile(function))
    )


def is_cached(function: Callable[..., Any]) -> bool:
    """Whether a kernel can be loaded, which takes a moment, rather than compiled."""
    source = inspect.unwrap(function)
    return any(cache_folder(source).glob(f"*/*.{source.__name__}-*.nbi"))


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
