"""The commands that run the service, and look after its database."""

import gc
import os
import signal
import time
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from app.cli.commands.arguments import DataDir
from app.cli.exits import explained, setup_errors

Port = Annotated[
    int, typer.Option(metavar="N", min=0, max=65535, help="The port to listen on; 0 takes any free one.")
]
Host = Annotated[
    str,
    typer.Option(
        metavar="ADDRESS", help="The address to listen on. Any but loopback needs an API key to exist."
    ),
]


def demo() -> None:
    """Start a service, solve a bundled case through it, and stop."""
    from app.cli.demo import run_demo

    with explained():
        run_demo()


def serve(port: Port = 8000, data_dir: DataDir = None) -> None:
    """Run the web application and the API on this machine.

    It brings its own worker, broker and database, and needs no settings.
    """
    wait_for_stop = _catch_stop_signals()
    from app.cli.database import default_data_dir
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
    """Run the web application and the API, with no worker.

    It needs HEADRACE_DATABASE_URL and HEADRACE_BROKER_URL.
    """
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
    """Run a worker alone.

    It needs HEADRACE_DATABASE_URL and HEADRACE_BROKER_URL.
    """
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


def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The backup to write. It must be new.")],
    data_dir: DataDir = None,
) -> None:
    """Copy all that the service holds into one file.

    The service may go on running.
    """
    from app.cli.database import opened
    from app.services.backup import back_up

    with opened(data_dir) as database:
        typer.echo(f"Wrote {back_up(database, file):,} rows to {file}")


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="As `backup` wrote it.")],
    data_dir: DataDir = None,
) -> None:
    """Fill an empty database or data directory from a backup."""
    from app.cli.database import opened
    from app.services import backup

    with opened(data_dir, create=True, checked=False) as database:
        typer.echo(f"Restored {backup.restore(database, file):,} rows from {file}")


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
