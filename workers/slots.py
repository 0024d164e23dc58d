"""What a worker's slots take up: the most urgent job, or else helping; and short jobs while all are busy."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from app.store.database import DatabaseUnavailableError
from workers.helping import Volunteer
from workers.station import Station
from workers.supervisor import Supervisor

log = logging.getLogger(__name__)

EXPRESS_SECONDS = 0.25


class Slots:
    def __init__(self, station: Station) -> None:
        self._station, self._volunteer = station, Volunteer(station)
        self._busy: set[int] = set()

    def fill_one(self) -> None:
        """Answers a message. If it is dropped here, a sweeper sends another while any job is queued."""
        self._busy.add(threading.get_ident())
        try:
            if not self._station.stopping.is_set() and not self._run_next(is_express=False):
                self._volunteer.help_if_wanted()
        except DatabaseUnavailableError as error:
            log.warning("no job could be claimed: %s", error)
        finally:
            self._busy.discard(threading.get_ident())

    @contextmanager
    def express(self) -> Iterator[None]:
        """One more slot, for short jobs. A busy worker takes no messages, so it looks in the database."""
        thread = threading.Thread(target=self._run_express, name="express", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._station.stopping.set()
            thread.join()

    def _run_express(self) -> None:
        settings, stopping = self._station.backend.settings, self._station.stopping
        found = False
        while settings.short_job_seconds and not stopping.wait(0 if found else EXPRESS_SECONDS):
            found = False
            try:
                with suppress(DatabaseUnavailableError):
                    found = len(self._busy) >= settings.worker_slots and self._run_next(is_express=True)
            except Exception:
                log.exception("the express slot met an error")

    def _run_next(self, *, is_express: bool) -> bool:
        claim = self._station.attempts.claim_next(short_only=is_express)
        if claim is not None:
            Supervisor(claim, self._station, is_express=is_express).run()
            self._station.backend.sweeper.wake()  # in case the job went back to the queue
        return claim is not None
