"""What webhooks need done in the background."""

import logging
import threading
from contextlib import suppress
from datetime import timedelta
from uuid import UUID

from app.services.settings import Settings
from app.services.webhooks.sender import Sender
from app.store import webhooks
from app.store.database import Database, DatabaseUnavailableError, now

log = logging.getLogger(__name__)

LOG_KEPT_FOR = timedelta(days=30)


def tend(database: Database, settings: Settings) -> None:
    start_senders(database, settings)


def start_senders(database: Database, settings: Settings) -> list[threading.Thread]:
    """A thread for each receiver, so that a slow one holds up no other.

    Nothing waits for them at exit: an attempt that is cut off is made again when its lease ends.
    """

    def send(webhook_id: UUID) -> None:
        try:
            with suppress(DatabaseUnavailableError):
                Sender(database, settings, webhook_id).run()
        except Exception:
            log.exception("sending to webhook %s failed", webhook_id)

    with database.read() as session:
        waiting = webhooks.waiting(session, now(session))
    threads = [threading.Thread(target=send, args=(each,), name="webhook", daemon=True) for each in waiting]
    for thread in threads:
        thread.start()
    return threads


def forget_old_deliveries(database: Database, settings: Settings) -> None:
    with database.write() as session:
        webhooks.forget_ended(session, now(session) - LOG_KEPT_FOR)
