"""Notices when numba compiles a kernel rather than loads it."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import cast

from numba.core import event


class _Watch(event.Listener):  # type: ignore[misc]
    def __init__(self, tell: Callable[[], None]) -> None:
        self._tell, self._has_told = tell, False

    def on_start(self, _: object) -> None:
        if not self._has_told:
            self._has_told = True
            self._tell()

    def on_end(self, _: object) -> None:
        pass


def on_first_compile(tell: Callable[[], None]) -> AbstractContextManager[object]:
    return cast(AbstractContextManager[object], event.install_listener("numba:compile", _Watch(tell)))
