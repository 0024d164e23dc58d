"""Queueing, reading, following and cancelling jobs."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any
from uuid import UUID, uuid4

from sqlalchemy.orm import Session

from app.services.errors import ConflictError, NotFoundError
from app.services.views import FINAL_STATUSES, GENERATION, Job, JobError, JobState, Status
from app.services.webhooks import EventType, announce
from app.store import helpers, jobs
from app.store.database import Database, now
from app.store.models.jobs import JobRow

EVENTS_PER_READ = 500
ENDINGS: dict[Status, EventType] = {
    "succeeded": "job.succeeded",
    "failed": "job.failed",
    "cancelled": "job.cancelled",
}


@dataclass(frozen=True)
class Event:
    number: int
    kind: str
    data: dict[str, Any]


def queue(session: Session, body: str, **columns: object) -> Job:
    """Writes the job's row. A `Sweeper` then sends its id, so a dead broker cannot fail a submission."""
    job = JobRow(id=uuid4(), status="queued", created_at=now(session), **columns)
    jobs.add(session, job, body)
    set_status(session, job, "queued")
    return job_view(job)


def read_job(database: Database, job_id: UUID) -> Job:
    with database.read() as session:
        return job_view(existing_job(session, job_id))


def read_jobs(database: Database, job_ids: Collection[UUID]) -> dict[UUID, Job]:
    """Those that exist."""
    with database.read() as session:
        return {row.id: Job.model_validate(row._asdict()) for row in jobs.plain_rows(session, job_ids)}


def read_case(database: Database, job_id: UUID) -> str:
    with database.read() as session:
        if existing_job(session, job_id).method == GENERATION:
            raise NotFoundError(f"the job {job_id} makes scenarios, and has no case")
        return jobs.case(session, job_id)


def read_events(database: Database, job_id: UUID, after: int) -> tuple[list[Event], bool]:
    """The next events, and whether none can follow them."""
    with database.read() as session:
        job = existing_job(session, job_id)
        rows = jobs.events(session, job_id, after, EVENTS_PER_READ) if job.last_event > after else []
    events = [Event(row.number, row.kind, row.data) for row in rows]
    reached = events[-1].number if events else after
    return events, job.status in FINAL_STATUSES and reached >= job.last_event


def cancel(database: Database, job_id: UUID) -> Job:
    with database.write() as session:
        job = existing_job(session, job_id, lock=True)
        if job.status in ("succeeded", "failed"):
            raise ConflictError(f"the job has already {job.status}", job.status)
        stop(session, job)
        return job_view(job)


def stop(session: Session, job: JobRow) -> None:
    """Flags a locked job, so that a worker asks it for its best plan. One with none to give ends at once."""
    if job.status not in FINAL_STATUSES:
        job.cancel_requested = True
    if job.status == "queued" and not jobs.has_checkpoint(session, job.id):
        set_status(session, job, "cancelled")


def set_status(session: Session, job: JobRow, status: Status, error: JobError | None = None) -> None:
    """Every change of status passes here, so that its event and its webhooks are in the same transaction."""
    job.status = status
    job.error = None if error is None else error.model_dump(mode="json")
    if status == "queued":
        job.sent_at = job.started_at = job.progress = None
    if status != "running":
        job.lease_ends_at = None
    if job.wants_help_for is not None:
        job.wants_help_for = None
        helpers.disband(session, job.id)
    if status in FINAL_STATUSES:
        job.finished_at = now(session)
        jobs.forget_checkpoint(session, job.id)
    state = JobState.model_validate(job, from_attributes=True)
    jobs.add_event(session, job, "status", state.model_dump(mode="json"))
    if status in ENDINGS:  # the options may hold a whole table of prices
        announce(session, ENDINGS[status], job_view(job).model_dump(exclude={"options"}))


def existing_job(session: Session, job_id: UUID, *, lock: bool = False) -> JobRow:
    job = jobs.find(session, job_id, lock=lock)
    if job is None:
        raise no_such_job(job_id)
    return job


def no_such_job(job_id: UUID) -> NotFoundError:
    return NotFoundError(f"there is no job {job_id}")


def job_view(job: JobRow) -> Job:
    return Job.model_validate(job, from_attributes=True)
