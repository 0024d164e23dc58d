"""Sees one attempt through: keeps its lease, passes on a cancel, and stores how it ended."""

import logging
import threading
import time
from collections.abc import Sequence
from contextlib import closing
from uuid import UUID

from app.model.result import Progress
from app.services.attempts import Attempts, Claim, Ending, HandedBack, Interrupted, Standing
from app.services.settings import Settings
from app.services.views import JobError
from app.store.database import DatabaseUnavailableError
from workers import memory
from workers.solver_process import COMMAND, SolverProcess

log = logging.getLogger(__name__)

BEAT_SECONDS = 0.4
LONGEST_PROGRESS_SECONDS = 5.0
# How many leases a worker goes on for without its database. Its claim keeps that from doing harm.
OUTAGE_LEASES = 10


def run_job(
    job_id: UUID,
    attempts: Attempts,
    settings: Settings,
    stopping: threading.Event,
    command: Sequence[str] = COMMAND,
) -> None:
    """A message that is dropped here is sent again by a sweeper, if its job is still queued."""
    try:
        claim = None if stopping.is_set() else attempts.claim(job_id)
    except DatabaseUnavailableError as error:
        log.warning("job %s could not be claimed: %s", job_id, error)
        return
    if claim is not None:
        log.info("job %s started with %s", job_id, claim.method)
        Supervisor(claim, attempts, settings, stopping).run(command)


class Supervisor:
    def __init__(
        self, claim: Claim, attempts: Attempts, settings: Settings, stopping: threading.Event
    ) -> None:
        self._claim = claim
        self._attempts = attempts
        self._settings = settings
        self._stopping = stopping
        self._started = self._renewed = self._progress_due = time.monotonic()
        self._progress: list[Progress] = []

    def run(self, command: Sequence[str]) -> None:
        try:
            with closing(SolverProcess(self._claim, memory.limit_mb(self._settings), command)) as solver:
                ending = self._follow(solver)
            self._progress += solver.take_progress()
            status = None if ending is None else self._store(ending)
        except Exception as error:
            log.exception("job %s met an error in its worker", self._claim.job_id)
            status = self._store(
                Interrupted(f"its worker raised {type(error).__name__}; see the worker's log")
            )
        if status is None:
            log.warning("job %s was given up, as this worker's lease is lost", self._claim.job_id)
        else:
            log.info("job %s is now %s", self._claim.job_id, status)

    def _follow(self, solver: SolverProcess) -> Ending | None:
        """None if the lease is lost."""
        grace = self._settings.cancel_grace_seconds
        asked_at = None
        while (ending := solver.wait(BEAT_SECONDS)) is None:
            if self._stopping.is_set():
                return HandedBack()
            standing = self._renew(solver)
            if standing == "lost":
                return None
            if standing == "cancel_requested" and asked_at is None:
                solver.ask_to_stop()
                asked_at = time.monotonic()
            if asked_at is not None and time.monotonic() - asked_at > grace:
                message = f"the solver was killed, as it had not stopped {grace:g} s after the cancel"
                return JobError(kind="no_plan", message=message)
        return HandedBack() if isinstance(ending, Interrupted) and self._stopping.is_set() else ending

    def _renew(self, solver: SolverProcess) -> Standing:
        moment = time.monotonic()
        if moment >= self._progress_due and not self._progress:
            self._progress = solver.take_progress()
            # Ever less often, so that a run of hours stores thousands of events and not millions.
            self._progress_due = moment + min((moment - self._started) / 100, LONGEST_PROGRESS_SECONDS)
        try:
            standing = self._attempts.renew(self._claim, self._progress)
        except DatabaseUnavailableError:
            return "lost" if self._out_of_patience() else "held"
        self._renewed = time.monotonic()
        self._progress = []
        return standing

    def _store(self, ending: Ending) -> str | None:
        """Holds on to a result through an outage."""
        while True:
            try:
                return self._attempts.end(self._claim, ending, self._progress)
            except DatabaseUnavailableError as error:
                if self._out_of_patience():
                    log.error("job %s could not be stored: %s", self._claim.job_id, error)
                    return None
                time.sleep(BEAT_SECONDS)

    def _out_of_patience(self) -> bool:
        return time.monotonic() - self._renewed > OUTAGE_LEASES * self._settings.lease_seconds
