"""The whole service on one machine: the API here, and a worker and a broker as companion processes."""

import fcntl
import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from app.api.server import listen, serving
from app.cli.companion import companion, module_command
from app.cli.database import DATABASE_FILE, using
from app.services.backend import migrate, open_backend
from app.services.broker import Broker, BrokerUnavailableError
from app.services.errors import SetupError
from app.services.settings import Settings, load_settings
from app.store.database import sqlite_url
from app.web.site import create_site

LOOPBACK = "127.0.0.1"
BROKER_START_SECONDS = 30
# A socket's path may have about 100 bytes, and this one must also pass through a URL unchanged.
FIT_FOR_SOCKET = re.compile(r"[A-Za-z0-9_./-]{1,64}")


@contextmanager
def run_embedded(settings: Settings, data_dir: Path, port: int) -> Iterator[str]:
    """Yields the base URL once jobs can be submitted. A database or broker that is set is used."""
    with ExitStack() as stack:
        stack.enter_context(_exclusive(data_dir))
        listener = stack.enter_context(listen(LOOPBACK, port))
        if settings.database_url is None:
            settings = settings.model_copy(update={"database_url": sqlite_url(data_dir / DATABASE_FILE)})
        migrate(settings)
        if settings.broker_url is None:
            settings = stack.enter_context(_own_broker(settings))
        worker = module_command("workers", "--with-parent")
        stack.enter_context(companion("worker", worker, os.environ | settings.environment()))
        backend = stack.enter_context(open_backend(settings))
        yield stack.enter_context(serving(backend, listener, create_site))


@contextmanager
def embedded_service(data_dir: Path, port: int = 0) -> Iterator[str]:
    """Runs a private, quiet service and yields its base URL. Raises `SetupError` if it cannot start.

    Unlike `serve` it ignores HEADRACE_DATABASE_URL and HEADRACE_BROKER_URL, so that a demonstration on an
    operator's machine cannot migrate a production database or take its jobs.
    """
    settings = load_settings(database_url=None, broker_url=None, log_level="WARNING")
    with run_embedded(settings, data_dir, port) as url:
        yield url


@contextmanager
def _exclusive(data_dir: Path) -> Iterator[None]:
    """The kernel drops the lock with the process, so a crash leaves nothing to clear."""
    with using(data_dir):
        data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = (data_dir / "lock").open("a")
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise SetupError(
                f"{data_dir} is in use by another Headrace service; stop it, or choose another --data-dir"
            ) from None
        yield


@contextmanager
def _own_broker(settings: Settings) -> Iterator[Settings]:
    parent = tempfile.gettempdir()
    folder = tempfile.mkdtemp(prefix="headrace-", dir=parent if FIT_FOR_SOCKET.fullmatch(parent) else "/tmp")
    socket = f"{folder}/broker.sock"
    settings = settings.model_copy(update={"broker_url": f"redis+socket://{socket}"})
    try:
        with companion("broker", module_command("workers.embedded_broker", socket)):
            _wait_for(Broker(settings))
            yield settings
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _wait_for(broker: Broker) -> None:
    deadline = time.monotonic() + BROKER_START_SECONDS
    while True:
        try:
            broker.backlog()
            return
        except BrokerUnavailableError as error:
            if time.monotonic() > deadline:
                raise SetupError(
                    f"the embedded broker did not start ({error}); set HEADRACE_BROKER_URL to use Redis"
                ) from None
            time.sleep(0.05)
