"""Keeps every unfinished job moving. Each API and worker process runs one, and they need no leader."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from app.services.attempts import Attempts
from app.services.broker import Broker, BrokerUnavailableError
from app.services.settings import Settings
from app.store import jobs
from app.store.database import Database, DatabaseUnavailableError, now

log = logging.getLogger(__name__)

# From sending to claiming, when a slot is free. Too short a guess costs only a repeated message.
DELIVERY_TIME = timedelta(seconds=2)


class Sweeper:
    def __init__(self, database: Database, broker: Broker, settings: Settings) -> None:
        self._database = database
        self._broker = broker
        self._attempts = Attempts(database, settings)
        self._lease = timedelta(seconds=settings.lease_seconds)
        self._interval = min(1.0, settings.lease_seconds / 8)
        self._wake = threading.Event()
        self._watched: tuple[datetime, datetime] | None = None
        self._trouble: str | None = None

    def wake(self) -> None:
        """Has a newly queued job sent at once. Never waits."""
        self._wake.set()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Sweeps on a thread of its own, so that busy worker slots cannot hold it up."""
        stop = threading.Event()
        thread = threading.Thread(target=self._run, args=(stop,), name="sweeper", daemon=True)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            self.wake()
            thread.join(timeout=5)

    def sweep(self) -> None:
        with self._database.read() as session:
            moment = now(session)
        if self._watched_for(moment) >= self._lease / 3:
            try:
                self._attempts.expire_leases()
            except DatabaseUnavailableError:  # a database that only reads has renewed no lease either
                self._watched = None
                raise
        self._find_lost_messages(moment)
        self._send_unsent()

    def _run(self, stop: threading.Event) -> None:
        while not stop.is_set():
            try:
                self.sweep()
                self._report(None)
            except DatabaseUnavailableError as error:
                self._report(f"the database is unavailable: {error}")
            except BrokerUnavailableError as error:
                self._report(f"the broker is unavailable: {error}")
            except Exception:
                log.exception("a sweep failed")
            self._wake.wait(self._interval)
            self._wake.clear()

    def _watched_for(self, moment: datetime) -> timedelta:
        """How long sweeps have run without a break.

        After a database outage or a suspended machine every lease has run out, though the workers are well.
        They get the time to renew before any job is taken from them.
        """
        since, last = self._watched or (moment, moment)
        if abs(moment - last) > self._lease / 2:
            since = moment
        self._watched = since, moment
        return moment - since

    def _find_lost_messages(self, moment: datetime) -> None:
        """Any message starts the most urgent job, so a loss matters only once the broker is empty."""
        lost_before = moment - DELIVERY_TIME
        with self._database.read() as session:
            earliest = jobs.earliest_waiting_message(session)
        if earliest is not None and earliest < lost_before and not self._broker.backlog():
            with self._database.write() as session:
                count = jobs.mark_unsent_before(session, lost_before)
            log.info("sending %d queued jobs again, as their messages are lost", count)

    def _send_unsent(self) -> None:
        with self._database.read() as session:
            unsent = jobs.unsent(session)
        for job_id in unsent:
            # Marking first keeps two sweepers from both sending. A crash in between is a lost message.
            with self._database.write() as session:
                if not jobs.mark_sent(session, job_id, now(session)):
                    continue
            try:
                self._broker.send(job_id)
            except BrokerUnavailableError:
                with self._database.write() as session:
                    jobs.mark_unsent(session, job_id)
                raise

    def _report(self, trouble: str | None) -> None:
        """Logs an outage once, not every second."""
        if trouble != self._trouble:
            log.warning(trouble or "the outage is over")
        self._trouble = trouble
