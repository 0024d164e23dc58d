"""Transactions on SQLite and PostgreSQL, with the same guarantees on both."""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path

from sqlalchemy import URL, Engine, exc, func, make_url, select
from sqlalchemy.orm import Session

from app.store.postgresql import CONNECTION_DEFAULTS, postgresql_engine
from app.store.sqlite import Turns, sqlite_engine

LOCK_WAIT_SECONDS = 30.0
# Both take a value of up to 1 GB. PostgreSQL gives bytes back as two digits each, within the same limit.
MOST_TEXT_BYTES, MOST_BINARY_BYTES = 990_000_000, 500_000_000


class DatabaseUnavailableError(Exception):
    """The database is down, busy, read-only or out of reach. The same work may succeed later."""


class Database:
    def __init__(self, url: str, *, is_shared: bool = True) -> None:
        """An SQLite file that is not shared has no log beside it: what is committed is in the file."""
        parsed = parse_url(url)
        self._turns = None
        if parsed.drivername == "sqlite":
            self.engine = self._reader = sqlite_engine(parsed, LOCK_WAIT_SECONDS, is_shared=is_shared)
            self._turns = Turns(str(parsed.database), LOCK_WAIT_SECONDS) if is_shared else None
        else:
            self.engine = postgresql_engine(parsed, LOCK_WAIT_SECONDS)
            self._reader = self.engine.execution_options(isolation_level="REPEATABLE READ")
        self._writer = self.engine.execution_options(writes=True)

    def read(self) -> AbstractContextManager[Session]:
        """All its statements see the same instant."""
        return _transaction(self._reader)

    @contextmanager
    def write(self) -> Iterator[Session]:
        """Commits on leaving. On SQLite it locks the database, which stands in for `FOR UPDATE`."""
        with ExitStack() as held:
            if self._turns:
                try:
                    held.enter_context(self._turns.take())
                except OSError as error:
                    raise DatabaseUnavailableError(str(error)) from error
            yield held.enter_context(_transaction(self._writer))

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
        return url.set(drivername="postgresql+psycopg", query={**CONNECTION_DEFAULTS, **url.query})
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
        if _is_outage(error):
            raise DatabaseUnavailableError(str(error.orig).partition("\n")[0]) from error
        raise


def _is_outage(error: exc.DBAPIError) -> bool:
    if code := getattr(error.orig, "sqlite_errorcode", 0) & 0xFF:  # the rest only gives detail
        # The driver calls a faulty statement operational, and a damaged file not.
        is_damaged = code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
        return is_damaged or (code != sqlite3.SQLITE_ERROR and isinstance(error, exc.OperationalError))
    return error.connection_invalidated or isinstance(error, exc.OperationalError | exc.InterfaceError)
