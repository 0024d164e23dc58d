"""How the operator's commands reach the database."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from platformdirs import user_data_path

from app.cli.exits import setup_errors
from app.services.errors import SetupError
from app.services.settings import load_settings
from app.store import schema
from app.store.database import Database, DatabaseUnavailableError, sqlite_url

DATABASE_FILE = "headrace.db"


@contextmanager
def opened(data_dir: Path | None, *, create: bool = False, checked: bool = True) -> Iterator[Database]:
    """The database that `serve` would use. Only that of a data directory is ever created."""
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
    return user_data_path("headrace")


@contextmanager
def using(data_dir: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise SetupError(f"cannot use {data_dir} as the data directory: {error.strerror}") from None


def _embedded_url(data_dir: Path, create: bool) -> str:
    with using(data_dir):
        if create:
            data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        elif not (data_dir / DATABASE_FILE).is_file():
            raise SetupError(f"there is no database in {data_dir}; give --data-dir or HEADRACE_DATABASE_URL")
    return sqlite_url(data_dir / DATABASE_FILE)
