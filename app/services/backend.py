"""What an API or worker process holds while it runs."""

import logging
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

from app.services.broker import Broker, BrokerUnavailableError
from app.services.chores import doing_chores
from app.services.errors import SetupError
from app.services.settings import Settings
from app.services.sweeper import Sweeper
from app.store import schema
from app.store.database import Database, DatabaseUnavailableError

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Backend:
    settings: Settings
    database: Database
    broker: Broker
    sweeper: Sweeper

    def troubles(self) -> list[str]:
        """What keeps the service from being ready. It names no address, as anyone may ask."""
        found = []
        try:
            schema.check_schema(self.database)
            if self.database.is_read_only():
                found.append("the database is read-only")
        except schema.SchemaError as error:
            found.append(str(error))
        except DatabaseUnavailableError:
            found.append("the database is unavailable")
        try:
            self.broker.backlog()
        except BrokerUnavailableError:
            found.append("the broker is unavailable")
        return found


@contextmanager
def open_backend(settings: Settings) -> Iterator[Backend]:
    """Refuses a database with the wrong schema. One that is down is waited for, like the broker."""
    with closing(Database(settings.required("database_url"))) as database:
        broker = Broker(settings)
        try:
            schema.check_schema(database)
        except schema.SchemaError as error:
            raise SetupError(str(error)) from None
        except DatabaseUnavailableError:
            log.warning("starting although the database is unavailable")
        sweeper = Sweeper(database, broker, settings)
        with sweeper.running(), doing_chores(database, settings):
            yield Backend(settings, database, broker, sweeper)


def migrate(settings: Settings) -> None:
    with closing(Database(settings.required("database_url"))) as database:
        try:
            schema.migrate(database)
        except schema.SchemaError as error:
            raise SetupError(str(error)) from None
        except DatabaseUnavailableError as error:
            raise SetupError(f"cannot migrate the database: {error}") from None
