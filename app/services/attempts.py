"""A worker's side of a job. Whatever it writes is tied to its claim, so a stale worker changes nothing."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from importlib.metadata import version
from typing import Any, Literal
from uuid import UUID

from sqlalchemy.orm import Session

from app.model.result import Progress
from app.services.endings import Ending, HandedBack, Interrupted, settle
from app.services.jobs import set_status
from app.services.records import POLICIES
from app.services.settings import Settings
from app.services.views import JobError
from app.store import jobs
from app.store.database import MOST_BINARY_BYTES, Database, now
from app.store.models.jobs import JobRow
from app.store.models.running import CheckpointRow

log = logging.getLogger(__name__)

Standing = Literal["held", "cancel_requested", "lost"]


# Only the release that wrote a checkpoint or a task knows what its arrays mean.
RELEASE = version("headrace")


@dataclass(frozen=True)
class Order:
    """All that a solver is told of a job."""

    method: str
    method_reason: str | None
    options: dict[str, Any]
    case: str
    policy: str | None

    @classmethod
    def of(cls, session: Session, job: JobRow, case: str) -> "Order":
        policy = None if job.policy_id is None else POLICIES.find(session, job.policy_id).body
        return cls(job.method, job.method_reason, job.options, case, policy)


@dataclass(frozen=True)
class Checkpoint:
    seconds: float
    arrays: bytes


@dataclass(frozen=True)
class Claim:
    job_id: UUID
    number: int
    order: Order
    checkpoint: Checkpoint | None


class Attempts:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._lease = timedelta(seconds=settings.lease_seconds)
        self._max_attempts = settings.max_attempts

    def claim(self, job_id: UUID) -> Claim | None:
        """None unless the job is queued, which is what makes a repeated message harmless."""
        with self._database.write() as session:
            job = jobs.claim(session, job_id)
            if job is None:
                return None
            order = Order.of(session, job, jobs.case(session, job_id))
            saved = jobs.checkpoint(session, job_id, RELEASE)
            job.started_at = now(session)
            job.lease_ends_at = job.started_at + self._lease
            set_status(session, job, "running")
            return Claim(
                job.id, job.claims, order, Checkpoint(saved.seconds, saved.arrays) if saved else None
            )

    def next_in_line(self, *, short_only: bool = False) -> UUID | None:
        with self._database.read() as session:
            return jobs.most_urgent(session, short_only=short_only)

    def claim_next(self, *, short_only: bool = False) -> Claim | None:
        """Takes the job that `jobs.most_urgent` names."""
        while job_id := self.next_in_line(short_only=short_only):
            if claim := self.claim(job_id):
                return claim
        return None

    def keep(self, claim: Claim, checkpoint: Checkpoint) -> None:
        """Refuses one that could not be read back, as that would fail every claim of the job."""
        if len(checkpoint.arrays) > MOST_BINARY_BYTES:
            raise ValueError(f"it has over {MOST_BINARY_BYTES:,} bytes")
        with self._database.write() as session:
            if jobs.held(session, claim.job_id, claim.number):
                jobs.forget_checkpoint(session, claim.job_id)
                session.add(CheckpointRow(job_id=claim.job_id, release=RELEASE, **vars(checkpoint)))

    def renew(self, claim: Claim, progress: Sequence[Progress] = ()) -> Standing:
        """A lease that has run out is still renewed, as long as no sweeper has taken the job away."""
        with self._database.write() as session:
            job = jobs.held(session, claim.job_id, claim.number)
            if job is None:
                return "lost"
            job.lease_ends_at = now(session) + self._lease
            _record(session, job, progress)
            return "cancel_requested" if job.cancel_requested else "held"

    def end(self, claim: Claim, ending: Ending, progress: Sequence[Progress] = ()) -> str | None:
        """Stores the ending and the new status together. Gives that status, or None if the claim was lost."""
        with self._database.write() as session:
            job = jobs.held(session, claim.job_id, claim.number)
            if job is None:
                return None
            _record(session, job, progress)
            if claim.checkpoint and _may_be_the_checkpoint_s_fault(ending) and not job.cancel_requested:
                log.warning("job %s starts afresh, as it failed after its checkpoint: %s", job.id, ending)
                jobs.forget_checkpoint(session, job.id)
                ending = HandedBack()
            settle(session, job, ending, self._max_attempts)
            return job.status

    def expire_leases(self) -> None:
        with self._database.read() as session:  # looking first spares SQLite a write lock every sweep
            if not jobs.expired(session, now(session)):
                return
        with self._database.write() as session:
            for job in jobs.expired(session, now(session), lock=True):
                settle(session, job, Interrupted("its worker stopped answering"), self._max_attempts)
                log.warning("job %s lost its worker and is now %s", job.id, job.status)


def _may_be_the_checkpoint_s_fault(ending: Ending) -> bool:
    return isinstance(ending, JobError) and ending.kind not in ("infeasible", "unbounded")


def _record(session: Session, job: JobRow, progress: Sequence[Progress]) -> None:
    for report in progress:
        job.progress = report.model_dump(mode="json")
        jobs.add_event(session, job, "progress", job.progress)
