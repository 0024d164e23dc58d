"""Ties a process to the one that started it, even if that one is killed outright."""

import ctypes
import os
import signal
import sys
import threading
from collections.abc import Callable

PR_SET_PDEATHSIG = 1


def watch_parent(on_gone: Callable[[], None]) -> None:
    """Standard input is a pipe that only the parent holds open."""

    def watch() -> None:
        while os.read(0, 64):
            pass
        on_gone()

    threading.Thread(target=watch, name="lifeline", daemon=True).start()


def die_with_parent() -> None:
    """On Linux the kernel does it, so it works even while compiled code keeps Python's threads waiting."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, int(signal.SIGKILL))
