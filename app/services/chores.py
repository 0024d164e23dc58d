"""Work that falls due with nobody asking. Every API and worker process does all of it, with no leader."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, repeat

from app.services import idempotency, retention
from app.services.batches import chore as batches
from app.services.replans import chore as replans
from app.services.settings import Settings
from app.services.webhooks import chore as webhooks
from app.store.database import Database, DatabaseUnavailableError

log = logging.getLogger(__name__)

Chore = Callable[[Database, Settings], None]

# Each has a thread and a pause in seconds, so that a slow receiver of webhooks holds up no replan.
CHORES: dict[str, tuple[Chore, float]] = {
    "replans": (replans.tend, 1.0),
    "batches": (batches.tend, 1.0),
    "webhooks": (webhooks.tend, 1.0),
    "old deliveries": (webhooks.forget_old_deliveries, 3600.0),
    "old idempotency keys": (idempotency.forget_old_keys, 600.0),
    "old jobs": (retention.tend, 60.0),
}
# So that a process which is restarted often still gets to the rare ones.
FIRST_SECONDS = 60.0
STOP_SECONDS = 2


@contextmanager
def doing_chores(database: Database, settings: Settings) -> Iterator[None]:
    stop = threading.Event()

    def keep_up(name: str, chore: Chore, pause: float) -> None:
        for seconds in chain([min(pause, FIRST_SECONDS)], repeat(pause)):
            if stop.wait(seconds):
                return
            try:
                with suppress(DatabaseUnavailableError):  # the sweeper reports an outage
                    chore(database, settings)
            except Exception:
                log.exception("tending the %s failed", name)

    threads = [
        threading.Thread(target=keep_up, args=(name, *chore), name=name, daemon=True)
        for name, chore in CHORES.items()
    ]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        for thread in threads:
            thread.join(STOP_SECONDS)
