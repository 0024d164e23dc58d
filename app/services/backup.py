"""A backup is one SQLite file, whatever the database. So it also moves data from one kind to the other."""

import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from sqlalchemy import exc, inspect

from app.formats.atomic import draft_of
from app.services.errors import SetupError
from app.store import schema
from app.store.copying import NotEmptyError, copy
from app.store.database import Database, DatabaseUnavailableError, sqlite_url


def back_up(database: Database, path: Path) -> int:
    """The service may go on working meanwhile. Gives the number of rows."""
    if path.exists():
        raise SetupError(f"{path} exists already; a backup replaces nothing")
    schema.check_schema(database)
    try:
        with draft_of(path) as draft:
            draft.chmod(0o600)  # it holds the secrets of webhooks
            # With a log, a disk that filled up as the file was closed would spoil it without a word.
            with closing(Database(sqlite_url(draft), is_shared=False)) as backup:
                schema.migrate(backup)
                return copy(database, backup)
    except OSError as error:
        raise SetupError(f"cannot write {path}: {error.strerror}") from None
    except DatabaseUnavailableError as error:  # of either the source or the file
        raise SetupError(f"no backup was written to {path}: {error}") from None


def restore(database: Database, path: Path) -> int:
    """Into a database that holds nothing. A backup of an earlier release is migrated on the way."""
    with tempfile.TemporaryDirectory(prefix="headrace-") as folder:
        spare = Path(folder, "backup.db")  # so that the backup itself stays as it is
        try:
            shutil.copyfile(path, spare)
        except OSError as error:
            raise SetupError(f"cannot read {path}: {error.strerror}") from None
        with closing(Database(sqlite_url(spare))) as backup:
            if not _is_sound(backup):
                raise SetupError(f"{path} is damaged, or is no backup of Headrace")
            schema.migrate(backup)
            schema.migrate(database)
            try:
                return copy(backup, database)
            except NotEmptyError:
                raise SetupError("the database is not empty; restore into a new one") from None


def _is_sound(backup: Database) -> bool:
    try:
        with backup.engine.connect() as connection:
            is_whole = connection.exec_driver_sql("PRAGMA integrity_check").scalar() == "ok"
            return is_whole and {"alembic_version", "jobs"} <= set(inspect(connection).get_table_names())
    except (exc.DatabaseError, sqlite3.DatabaseError):
        return False
