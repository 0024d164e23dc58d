"""The memory cap is on resident memory.

A limit on address space would not do: compilers, BLAS and threads reserve gigabytes that they never touch.
"""

import time
from contextlib import suppress
from pathlib import Path

import psutil

from app.services.settings import Settings

MEGABYTE = 2**20
SHARE_FOR_SOLVERS = 0.8
# Finding descendants means reading the machine's whole process table, so it is done less often.
CENSUS_SECONDS = 0.5
CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def limit_mb(settings: Settings) -> int:
    """By default the slots share most of what the machine or container has."""
    if settings.memory_limit_mb is not None:
        return settings.memory_limit_mb
    total = psutil.virtual_memory().total
    for path in CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # absent, or "max"
            total = min(total, int(Path(path).read_text()))
    return int(SHARE_FOR_SOLVERS * total / settings.worker_slots / MEGABYTE)


class Gauge:
    """Measures a process together with all that it has started, such as a back end run apart."""

    def __init__(self, pid: int) -> None:
        self._pid = pid
        self._descendants: list[int] = []
        self._census_due = 0.0

    def resident_mb(self) -> float:
        used = sum(map(_resident_bytes, [self._pid, *self._descendants]))
        # A newcomer counts from the next reading: until it loads its program, it shows its parent's memory.
        if time.monotonic() >= self._census_due:
            self._census_due = time.monotonic() + CENSUS_SECONDS
            with suppress(psutil.Error):
                self._descendants = [each.pid for each in psutil.Process(self._pid).children(recursive=True)]
        return used / MEGABYTE


def _resident_bytes(pid: int) -> int:
    try:
        return psutil.Process(pid).memory_info().rss
    except psutil.Error:
        return 0
