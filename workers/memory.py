"""The memory cap is on resident memory.

A limit on address space would not do: compilers, BLAS and threads reserve gigabytes that they never touch.
"""

from contextlib import suppress
from pathlib import Path

import psutil

from app.services.settings import Settings

MEGABYTE = 2**20
SHARE_FOR_SOLVERS = 0.8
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


def resident_mb(pid: int) -> float:
    try:
        return psutil.Process(pid).memory_info().rss / MEGABYTE
    except psutil.Error:
        return 0.0
