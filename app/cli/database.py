"""How the operator's commands reach the database, and the two that back it up and restore it."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.exits import tell

if TYPE_CHECKING:
    from app.store.database import Database

DataDir = Annotated[
    Path | None,
    typer.Option(help="Where jobs and results are kept.", show_default="your user data directory"),
]
DATABASE_FILE = "headrace.db"


def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A new file.")], data_dir: DataDir = None
) -> None:
    """Copy all that the service holds into one file. It may go on running."""
    from app.services.backup import back_up

    with opened(data_dir) as database:
        typer.echo(f"Wrote {back_up(database, file):,} rows to {file}")


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="As `backup` wrote it.")],
    data_dir: DataDir = None,
) -> None:
    """Fill an empty database or data directory from a backup."""
    from app.services import backup

    with opened(data_dir, create=True, checked=False) as database:
        typer.echo(f"Restored {backup.restore(database, file):,} rows from {file}")


@contextmanager
def opened(data_dir: Path | None, *, create: bool = False, checked: bool = True) -> Iterator["Database"]:
    """The database that `serve` would use. Only that of a data directory is ever created."""
    from app.services.errors import SetupError
    from app.services.settings import load_settings
    from app.store import schema
    from app.store.database import Database, DatabaseUnavailableError

    with setup_errors():
        url = load_settings().database_url
        if url and data_dir:
            raise SetupError("both --data-dir and HEADRACE_DATABASE_URL name a database; leave one out")
        with closing(Database(url or _embedded_url(data_dir or default_data_dir(), create))) as database:
            try:
                if create and not url:
                    schema.migrate(database)
                if checked:
                    schema.check_schema(database)
                yield database
            except schema.SchemaError as error:
                raise SetupError(str(error)) from None
            except DatabaseUnavailableError as error:
                raise SetupError(f"the database is unavailable: {error}") from None


def default_data_dir() -> Path:
    from platformdirs import user_data_path

    return user_data_path("headrace")


@contextmanager
def setup_errors() -> Iterator[None]:
    from app.services.errors import SetupError

    try:
        yield
    except SetupError as error:
        for line in f"error: {error}".splitlines():
            tell(line)
        raise typer.Exit(1) from None


def _embedded_url(data_dir: Path, create: bool) -> str:
    from app.services.errors import SetupError
    from app.store.database import sqlite_url

    try:
        if create:
            data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        elif not (data_dir / DATABASE_FILE).is_file():
            raise SetupError(f"there is no database in {data_dir}; give --data-dir or HEADRACE_DATABASE_URL")
    except OSError as error:
        raise SetupError(f"cannot use {data_dir} as the data directory: {error.strerror}") from None
    return sqlite_url(data_dir / DATABASE_FILE)
