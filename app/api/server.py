"""Serves the application over HTTP."""

import errno
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import uvicorn
from fastapi import FastAPI

from app.api.application import create_app
from app.api.identity import FIRST_KEY, is_loopback
from app.services.backend import Backend
from app.services.errors import SetupError
from app.services.keys import callers
from app.store.database import Database, DatabaseUnavailableError

SHUTDOWN_SECONDS = 10


def check_address(database: Database, host: str) -> None:
    """If the database is down there is no telling. The gate then lets nobody in without a key."""
    with suppress(DatabaseUnavailableError):
        if not is_loopback(host) and not callers(database):
            raise SetupError(f"listening on {host!r} needs an API key, and there is none; {FIRST_KEY}")


def listen(host: str, port: int) -> socket.socket:
    """Port 0 takes any free one."""
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise SetupError(f"port {port} is already in use; choose another with --port") from None
        raise SetupError(f"cannot listen on {host}, port {port}: {error.strerror or error}") from None
    # Connections inherit this. asyncio does not set it for a socket made here, and replies would lag 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


@contextmanager
def serving(
    backend: Backend, listener: socket.socket, build: Callable[..., FastAPI] = create_app
) -> Iterator[str]:
    """Serves on a thread, and yields the base URL. On leaving, requests finish and event streams end."""
    host, port = listener.getsockname()[:2]
    app = build(backend, on_loopback=is_loopback(host))
    config = uvicorn.Config(app, log_config=None, ws="none", timeout_graceful_shutdown=SHUTDOWN_SECONDS)
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), name="api", daemon=True)
    thread.start()
    try:
        while not server.started:
            if not thread.is_alive():
                raise SetupError("the API did not start")
            time.sleep(0.01)
        yield f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    finally:
        app.state.stopping.set()
        server.should_exit = True
        thread.join(SHUTDOWN_SECONDS + 5)
