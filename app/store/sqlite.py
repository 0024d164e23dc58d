"""How SQLite is set up, and how its writers take turns."""

import fcntl
import os
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event

PRAGMAS = (
    "synchronous = FULL",
    "fullfsync = ON",  # or on macOS a commit stops in the drive's cache
    "foreign_keys = ON",
    f"journal_size_limit = {64 * 2**20}",  # or the log stays as large as the largest result ever was
)
POLL_SECONDS = 0.002


def sqlite_engine(url: URL, lock_wait_seconds: float, *, is_shared: bool) -> Engine:
    engine = create_engine(url, hide_parameters=True, connect_args={"timeout": lock_wait_seconds})

    @event.listens_for(engine, "connect")
    def configure(driver: Any, _: object) -> None:
        driver.isolation_level = None  # the driver would begin too late, and never for a schema change
        for pragma in (f"journal_mode = {'WAL' if is_shared else 'DELETE'}", *PRAGMAS):
            driver.execute(f"PRAGMA {pragma}")
        driver.create_function("lower", 1, _lower, deterministic=True)

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A reader that turns writer fails at once if another has written, so writers lock from the start.
        writes = connection.get_execution_options().get("writes")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")

    return engine


def _lower(text: str | None) -> str | None:
    """SQLite's own knows only A to Z."""
    return text and text.lower()


class Turns:
    """Lets one writer in at a time, of any thread or process, until its commit has returned.

    SQLite's own lock ends before the checkpoint that may follow a commit, and up to version 3.51.2 a
    checkpoint that meets another's commit can lose data (the "WAL-reset bug" of its manual). Writers that
    wait here also hold no connection, so they leave the pool to readers.
    """

    def __init__(self, database_file: str, wait_seconds: float) -> None:
        # Not the database's own file: closing that would drop all of SQLite's locks on it.
        self._file = f"{Path(database_file).resolve()}-lock"
        self._threads, self._wait_seconds = threading.Lock(), wait_seconds

    @contextmanager
    def take(self) -> Iterator[None]:
        """Raises `OSError` if the turn does not come."""
        deadline = time.monotonic() + self._wait_seconds
        with ExitStack() as held:
            if not self._threads.acquire(timeout=self._wait_seconds):
                raise TimeoutError("database is locked")
            held.callback(self._threads.release)
            descriptor = os.open(self._file, os.O_RDONLY | os.O_CREAT, 0o644)
            held.callback(os.close, descriptor)
            while not _locks(descriptor):
                if time.monotonic() > deadline:
                    raise TimeoutError("database is locked")
                time.sleep(POLL_SECONDS)
            yield


def _locks(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
