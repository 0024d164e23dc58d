"""The commands that run the service. Each imports what it needs when called, to keep `--help` quick."""

import gc
import os
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from app.cli.database import DataDir, backup, default_data_dir, restore, setup_errors

Port = Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on; 0 takes any free one.")]
Host = Annotated[
    str, typer.Option(help="The address to listen on. Any but loopback needs an API key to exist.")
]


def serve(port: Port = 8000, data_dir: DataDir = None) -> None:
    """Run the whole service on this machine: API, worker, broker and database."""
    wait_for_stop = _catch_stop_signals()
    from app.cli.embedded import run_embedded
    from app.services.logs import configure_logging
    from app.services.settings import load_settings

    data_dir = data_dir or default_data_dir()
    with setup_errors():
        settings = load_settings()
        configure_logging(settings)
        with run_embedded(settings, data_dir, port) as url:
            typer.echo(f"Headrace is serving at {url} - open that in a browser. Stop it with Ctrl-C.")
            typer.echo(f"The API is described at {url}/docs")
            if settings.database_url is None:
                typer.echo(f"Its data are in {data_dir}")
            wait_for_stop()


def api(host: Host = "127.0.0.1", port: Port = 8000) -> None:
    """Run the API alone, on HEADRACE_DATABASE_URL and HEADRACE_BROKER_URL."""
    wait_for_stop = _catch_stop_signals()
    from app.api.server import check_address, listen, serving
    from app.services.backend import open_backend
    from app.services.logs import configure_logging
    from app.services.settings import load_settings
    from app.web.site import create_site

    with setup_errors():
        settings = load_settings()
        configure_logging(settings)
        with open_backend(settings) as backend:
            check_address(backend.database, host)
            with listen(host, port) as listener, serving(backend, listener, create_site) as url:
                typer.echo(f"The Headrace API is serving at {url}")
                wait_for_stop()


def worker() -> None:
    """Run a worker alone, on HEADRACE_DATABASE_URL and HEADRACE_BROKER_URL."""
    from app.cli.companion import module_command

    command = module_command("workers")
    os.execv(command[0], command)  # the worker takes over this process, and so gets its signals


def migrate() -> None:
    """Create or update the tables in HEADRACE_DATABASE_URL."""
    from app.services import backend
    from app.services.settings import load_settings

    with setup_errors():
        backend.migrate(load_settings())
    typer.echo("The database is up to date.")


COMMANDS = (serve, api, worker, migrate, backup, restore)


@contextmanager
def embedded_service(data_dir: Path, port: int = 0) -> Iterator[str]:
    """Runs a private, quiet service and yields its base URL. Raises `SetupError` if it cannot start.

    Unlike `serve` it ignores HEADRACE_DATABASE_URL and HEADRACE_BROKER_URL, so that a demonstration on an
    operator's machine cannot migrate a production database or take its jobs.
    """
    from app.cli.embedded import run_embedded
    from app.services.settings import load_settings

    settings = load_settings(database_url=None, broker_url=None, log_level="WARNING")
    with run_embedded(settings, data_dir, port) as url:
        yield url


def _catch_stop_signals() -> Callable[[], None]:
    """Gives a function that waits for one. A signal that comes during start-up is kept until then."""
    caught: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: caught.append(received))

    def wait() -> None:
        gc.freeze()  # or each full collection would walk every loaded module, while all requests wait
        while not caught:
            time.sleep(0.1)

    return wait
