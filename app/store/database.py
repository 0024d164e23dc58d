"""Transactions on SQLite and PostgreSQL, with the same guarantees on both."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, func, make_url, select
from sqlalchemy.orm import Session

SQLITE_LOCK_WAIT_SECONDS = 30
# Without these a server that vanishes would hang its clients for a quarter of an hour.
POSTGRESQL_TIMEOUTS = {
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "25000",
}


class DatabaseUnavailableError(Exception):
    """The database is down, busy or out of reach. The same work may succeed later."""


class Database:
    def __init__(self, url: str) -> None:
        parsed = parse_url(url)
        self.engine = _sqlite(parsed) if parsed.drivername == "sqlite" else _postgresql(parsed)
        self._writer = self.engine.execution_options(writes=True)

    def read(self) -> AbstractContextManager[Session]:
        return _transaction(self.engine)

    def write(self) -> AbstractContextManager[Session]:
        """Commits on leaving. On SQLite it locks the database, which stands in for `FOR UPDATE`."""
        return _transaction(self._writer)

    def is_read_only(self) -> bool:
        """As a standby of PostgreSQL is, until it is promoted."""
        if self.engine.dialect.name == "sqlite":
            return False
        with self.read() as session:
            return bool(session.scalar(select(func.current_setting("transaction_read_only"))) == "on")

    def close(self) -> None:
        self.engine.dispose()


def now(session: Session) -> datetime:
    """The database's clock, so that hosts whose own clocks differ still agree on when a lease ends."""
    if session.get_bind().dialect.name == "sqlite":  # all its clients are on one host
        return datetime.now(UTC)
    moment: datetime = session.execute(select(func.clock_timestamp())).scalar_one()
    return moment.astimezone(UTC)


def sqlite_url(file: Path) -> str:
    return URL.create("sqlite", database=str(file.resolve())).render_as_string()


def parse_url(text: str) -> URL:
    """Raises `ValueError`, without repeating the text, which may hold a password."""
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        url = URL.create("unreadable")
    if url.drivername in ("postgres", "postgresql", "postgresql+psycopg"):
        return url.set(drivername="postgresql+psycopg", query={**POSTGRESQL_TIMEOUTS, **url.query})
    if url.drivername == "sqlite" and url.database not in (None, "", ":memory:"):
        return url
    raise ValueError("must be postgresql://USER:PASSWORD@HOST/DATABASE or sqlite:///FILE")


@contextmanager
def _transaction(engine: Engine) -> Iterator[Session]:
    try:
        with Session(engine, expire_on_commit=False) as session, session.begin():
            yield session
    except exc.TimeoutError as error:
        raise DatabaseUnavailableError("every connection is in use") from error
    except exc.DBAPIError as error:
        if error.connection_invalidated or isinstance(error, exc.OperationalError | exc.InterfaceError):
            raise DatabaseUnavailableError(str(error.orig).partition("\n")[0]) from error
        raise


def _sqlite(url: URL) -> Engine:
    engine = create_engine(url, hide_parameters=True, connect_args={"timeout": SQLITE_LOCK_WAIT_SECONDS})

    @event.listens_for(engine, "connect")
    def configure(driver: Any, _: object) -> None:
        driver.isolation_level = None  # the driver would begin too late, and never for a schema change
        for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
            driver.execute(f"PRAGMA {pragma}")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A reader that turns writer fails at once if another has written, so writers lock from the start.
        writes = connection.get_execution_options().get("writes")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")

    return engine


def _postgresql(url: URL) -> Engine:
    engine = create_engine(url, hide_parameters=True, pool_pre_ping=True, isolation_level="READ COMMITTED")

    @event.listens_for(engine, "connect")
    def configure(driver: Any, _: object) -> None:
        # A worker that freezes in mid-transaction must not keep its job's row locked.
        driver.execute("SET idle_in_transaction_session_timeout = '60s'")
        driver.commit()

    return engine
