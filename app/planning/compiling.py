"""Compiles kernels with numba, once for each version of their source."""

import inspect
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from app.planning.kernel_cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_SETTING_CACHE = threading.Lock()


def kernel(function: Function) -> Function:
    """A function that Python calls. It runs without the interpreter's lock and cannot allocate."""
    folder = cache_folder(Path(inspect.getfile(function)))
    with _SETTING_CACHE:  # numba reads this setting as it decorates
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
        try:
            return _compile(function, cache=folder is not None, nogil=True)
        finally:
            numba.config.CACHE_DIR = usual


def routine(function: Function) -> Function:
    """A function that only kernels call."""
    return _compile(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """A routine so short or so frequent that passing its arguments would cost more than running it."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def spliced(function: Function) -> Function:
    """A routine compiled only within its caller, since each level of calls compiles all below it again."""
    return cast(Function, numba.njit(inline="always")(function))


def summing(function: Function) -> Function:
    """A routine that may add in any order, so that its sums vectorise. The order is fixed on one machine."""
    return _compile(function, no_cpython_wrapper=True, fastmath={"reassoc", "contract", "nsz"})


def _compile(function: Function, **options: object) -> Function:
    # Without reference counts, threads that read the same arrays do not fight over their counters.
    decorate = numba.njit(_nrt=False, error_model="numpy", no_cfunc_wrapper=True, **options)
    return cast(Function, decorate(function))
