"""Brings a database to the schema that this release expects."""

from functools import cache
from importlib import resources

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, func, select

from app.store.database import Database

MIGRATION_LOCK = int.from_bytes(b"headrace")


class SchemaError(Exception):
    """The database is not one that this release works with."""


def migrate(database: Database) -> None:
    """All or nothing, and safe to run from several hosts at once."""
    with database.write() as session:
        connection = session.connection()
        if connection.dialect.name == "postgresql":
            _check_encoding(connection)
            connection.exec_driver_sql("SET LOCAL lock_timeout = 0")  # another host's may take any time
            connection.execute(select(func.pg_advisory_xact_lock(MIGRATION_LOCK)))
        _known_revision(connection)
        command.upgrade(alembic_config(connection), "head")


def check_schema(database: Database) -> None:
    with database.read() as session:
        if _known_revision(session.connection()) != _revisions()[0]:
            raise SchemaError("the database's schema is missing or out of date; run `headrace migrate`")


def alembic_config(connection: Connection | None = None) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(resources.files("migrations")).replace("%", "%%"))
    return config


def _check_encoding(connection: Connection) -> None:
    """Any other would refuse some names, long after the start. `SQL_ASCII` keeps whatever it is given."""
    encoding = connection.scalar(select(func.current_setting("server_encoding")))
    if encoding not in ("UTF8", "SQL_ASCII"):
        raise SchemaError(f"the database has the encoding {encoding}; create one with ENCODING 'UTF8'")


def _known_revision(connection: Connection) -> str | None:
    revision = MigrationContext.configure(connection).get_current_revision()
    if revision is not None and revision not in _revisions():
        raise SchemaError(f"the database is at revision {revision}, which needs a newer release of Headrace")
    return revision


@cache
def _revisions() -> list[str]:
    """Newest first."""
    return [script.revision for script in ScriptDirectory.from_config(alembic_config()).walk_revisions()]
