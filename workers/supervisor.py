"""Sees one attempt through: keeps its lease and checkpoints, passes on a cancel, and stores its ending."""

import logging
import time
from contextlib import closing, suppress

from app.model.result import Progress
from app.services.attempts import Checkpoint, Claim, Standing
from app.services.endings import Ending, HandedBack, Interrupted
from app.services.views import JobError
from app.store.database import DatabaseUnavailableError
from workers.channel import Message
from workers.leading import leading
from workers.resumption import Resumption
from workers.solver_process import SolverProcess
from workers.station import Station

log = logging.getLogger(__name__)

BEAT_SECONDS = 0.4
LONGEST_PROGRESS_SECONDS = 5.0
# How many leases a worker goes on for without its database. Its claim keeps that from doing harm.
OUTAGE_LEASES = 10
# How long a job that is handed back may take to reach a checkpoint, and what share of its time so far.
PARTING_SECONDS, PARTING_SHARE = 5.0, 0.25
# A solver that is past its time limit, and silent for so many times the grace of a cancel, has hung.
HUNG_GRACES = 5
# For this share of that grace, a cancel waits until a resumed run has its plan again.
RESUMING_SHARE = 0.25


def role_of(claim: Claim) -> Message:
    checkpoint = claim.checkpoint or Checkpoint(0.0, b"")
    return "solve", checkpoint.arrays, {"spent_seconds": checkpoint.seconds}


class Supervisor:
    def __init__(self, claim: Claim, station: Station, *, is_express: bool = False) -> None:
        """In the express slot, a job that proves long gives way to the next short one."""
        self._claim, self._station, self._is_express = claim, station, is_express
        self._attempts, self._settings = station.attempts, station.backend.settings
        self._started = self._renewed = self._heard = self._progress_due = time.monotonic()
        self._checkpoint_due = self._started + self._settings.checkpoint_seconds
        self._progress: list[Progress] = []
        self._resumption = Resumption(claim, RESUMING_SHARE * self._settings.cancel_grace_seconds)

    def run(self) -> None:
        claim, station = self._claim, self._station
        log.info(
            "job %s %s with %s",
            claim.job_id,
            "resumed" if claim.checkpoint else "started",
            claim.order.method,
        )
        try:
            with (
                closing(station.start_solver(claim.order, role_of(claim))) as solver,
                leading(claim, solver, station),
            ):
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
            if self._station.stopping.is_set():
                return self._part(solver, HandedBack())
            self._checkpoint(solver)
            standing = self._renew(solver)
            if standing == "lost":
                return None
            if standing == "cancel_requested" and asked_at is None and self._resumption.is_over():
                solver.tell("cancel")
                asked_at = time.monotonic()
            if asked_at is None and standing == "held" and self._blocks_short_jobs():
                return self._part(solver, HandedBack(proved_long=True))
            if asked_at is not None and time.monotonic() - asked_at > grace:
                message = f"the solver was killed, as it had not stopped {grace:g} s after the cancel"
                return JobError(kind="no_plan", message=message)
            if self._has_hung():
                message = f"the solver was killed: silent for {HUNG_GRACES * grace:g} s past its time limit"
                return JobError(kind="solver_crashed", message=message)
        return HandedBack() if isinstance(ending, Interrupted) and self._station.stopping.is_set() else ending

    def _has_hung(self) -> bool:
        limit = self._claim.order.options.get("time_limit_seconds")
        if limit is None or self._progress:  # reports that wait for the database hold later ones back
            return False
        silence = time.monotonic() - max(self._started + float(limit), self._heard)
        return silence > HUNG_GRACES * self._settings.cancel_grace_seconds

    def _blocks_short_jobs(self) -> bool:
        if self._is_express and time.monotonic() - self._started > self._settings.short_job_seconds:
            with suppress(DatabaseUnavailableError):
                return self._attempts.next_in_line(short_only=True) is not None
        return False

    def _checkpoint(self, solver: SolverProcess) -> bool:
        """Asks for one when it is due, and stores one that has come. Whether one had."""
        if time.monotonic() >= self._checkpoint_due:
            self._checkpoint_due = float("inf")
            solver.tell("checkpoint")
        checkpoint = solver.take_checkpoint()
        if checkpoint is not None:
            try:
                self._attempts.keep(self._claim, checkpoint)
            except Exception as error:  # an outage, or more than a column holds
                log.warning("job %s goes on without this checkpoint: %.200s", self._claim.job_id, error)
            self._checkpoint_due = time.monotonic() + self._settings.checkpoint_seconds
        return checkpoint is not None

    def _part(self, solver: SolverProcess, handed_back: HandedBack) -> Ending:
        """Gives the solver a moment to finish, or to leave a last checkpoint."""
        moment = self._checkpoint_due = time.monotonic()
        deadline = moment + min(PARTING_SECONDS, PARTING_SHARE * (moment - self._started))
        ending = None
        while ending is None and (standing := self._renew(solver)) != "lost":
            if (
                standing == "cancel_requested" and self._resumption.is_over()
            ):  # only its best plan is of use now
                solver.tell("cancel")
                ending = solver.wait(max(0.0, moment + PARTING_SECONDS - time.monotonic()))
                break
            if self._checkpoint(solver) or time.monotonic() >= deadline:
                break
            ending = solver.wait(BEAT_SECONDS / 4)
        return handed_back if ending is None or isinstance(ending, Interrupted) else ending

    def _renew(self, solver: SolverProcess) -> Standing:
        moment = time.monotonic()
        if moment >= self._progress_due and not self._progress:
            self._progress = solver.take_progress()
            self._resumption.hear(self._progress)
            # Ever less often, so that a run of hours stores thousands of events and not millions.
            self._progress_due = moment + min((moment - self._started) / 100, LONGEST_PROGRESS_SECONDS)
        try:
            standing = self._attempts.renew(self._claim, self._progress)
        except DatabaseUnavailableError:
            return "lost" if self._out_of_patience() else "held"
        self._renewed = time.monotonic()
        if self._progress:
            self._heard, self._progress = self._renewed, []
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
