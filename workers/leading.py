"""Calls other workers to help with a job, and carries tasks and answers between them and its solver."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from uuid import UUID

from app.services.attempts import Claim
from app.services.broker import BrokerUnavailableError
from app.services.crews import Leading, Parcel
from app.store.database import DatabaseUnavailableError
from workers.channel import Message
from workers.mail import Mail
from workers.solver_process import SolverProcess
from workers.station import Station

log = logging.getLogger(__name__)

ROLL_CALL_SECONDS = 0.5
# A broker that does not answer holds up the tasks for seconds at each try.
BROKER_REST_SECONDS = 30.0
_DONE: Message = ("done", b"", {})


@contextmanager
def leading(claim: Claim, solver: SolverProcess, station: Station) -> Iterator[None]:
    """On a thread of its own, so that nothing here can cost the job its lease."""
    thread = threading.Thread(target=_Leader(claim, solver, station).lead, name="leader", daemon=True)
    thread.start()
    try:
        yield
    finally:
        solver.mail.put(_DONE)
        thread.join()


class _Leader:
    def __init__(self, claim: Claim, solver: SolverProcess, station: Station) -> None:
        self._job_id, self._solver, self._station = claim.job_id, solver, station
        self._crew, self._mail = Leading(station.backend.database, claim), Mail(solver.mail)
        self._unsent: list[Message] = []
        self._read: list[Parcel] = []
        self._roster: dict[UUID, int] = {}
        self._roll_call_due, self._has_briefed = float("inf"), False
        self._broker_due = 0.0

    def lead(self) -> None:
        try:
            while _DONE not in (messages := self._mail.collect()):
                self._unsent += messages
                with suppress(DatabaseUnavailableError):
                    self._send()
                    self._fetch()
                    self._call_roll()
        except Exception:
            log.exception("job %s goes on without helpers", self._job_id)
            self._solver.tell("roster", threads={})

    def _send(self) -> None:
        tasks = []
        for kind, payload, fields in self._unsent:
            if kind == "help_wanted":
                self._ask_for_help()
            elif kind == "brief":
                self._crew.brief(fields["case"], payload)
            else:
                tasks.append(Parcel(UUID(fields["helper"]), fields["number"], payload))
        if tasks or self._read:
            self._crew.post(tasks, self._read)
        self._unsent, self._read = [], []

    def _ask_for_help(self) -> None:
        if self._station.backend.settings.max_helpers:
            self._crew.ask_for_help(self._station.id)
            self._roll_call_due = 0.0

    def _fetch(self) -> None:
        self._read = self._crew.answers(self._roster) if any(self._roster.values()) else []
        for answer in self._read:
            self._solver.tell("answer", answer.arrays, number=answer.number)
            self._mail.stir()

    def _call_roll(self) -> None:
        if time.monotonic() < self._roll_call_due:
            return
        self._roll_call_due = time.monotonic() + ROLL_CALL_SECONDS
        roster, backend = self._crew.roster(), self._station.backend
        if roster != self._roster:
            self._roster = roster
            self._solver.tell("roster", threads={str(helper): count for helper, count in roster.items()})
        if roster and not self._has_briefed:  # only now, as the case may be large
            self._has_briefed = True
            self._solver.tell("brief")
        if len(roster) < backend.settings.max_helpers and time.monotonic() >= self._broker_due:
            try:
                if not backend.broker.backlog():  # any worker with a free slot would take one that waits
                    backend.broker.send(self._job_id)
            except BrokerUnavailableError:
                self._broker_due = time.monotonic() + BROKER_REST_SECONDS
