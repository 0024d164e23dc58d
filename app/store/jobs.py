"""Queries on jobs and their events. A job's row is locked before anything of the job is changed."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any
from uuid import UUID

from sqlalchemy import ColumnElement, Row, delete, func, select, update
from sqlalchemy.orm import Session

from app.store.models.integration import LabelRow
from app.store.models.jobs import CaseRow, EventRow, JobRow
from app.store.models.running import CheckpointRow

QUEUED = JobRow.status == "queued"
RUNNING = JobRow.status == "running"


def add(session: Session, job: JobRow, case: str) -> None:
    session.add(job)
    session.flush()
    session.add(CaseRow(job_id=job.id, body=case))
    for name, value in (job.labels or {}).items():
        session.add(LabelRow(job_serial=job.serial, name=name, value=value))


def find(session: Session, job_id: UUID, *, lock: bool = False) -> JobRow | None:
    query = select(JobRow).where(JobRow.id == job_id)
    return session.scalar(query.with_for_update() if lock else query)


def plain_rows(session: Session, job_ids: Collection[UUID]) -> Sequence[Row[Any]]:
    """Quicker than objects that the session tracks."""
    return session.connection().execute(select(JobRow.__table__).where(JobRow.id.in_(job_ids))).all()


def case(session: Session, job_id: UUID) -> str:
    return session.get_one(CaseRow, job_id).body


def unfinished_with_policy(session: Session, policy_id: UUID) -> JobRow | None:
    return session.scalar(select(JobRow).where(QUEUED | RUNNING, JobRow.policy_id == policy_id).limit(1))


def most_urgent(session: Session, *, short_only: bool = False) -> UUID | None:
    """By priority, and then the oldest. A cancelled job only gives its plan, so it is first, and short."""
    query = select(JobRow.id).where(QUEUED).order_by(JobRow.cancel_requested.desc(), JobRow.priority.desc())
    if short_only:  # the smallest, or a tiny job would wait while each of a batch of larger ones proves long
        query = query.where(JobRow.short_size.is_not(None) | JobRow.cancel_requested).order_by(
            JobRow.short_size
        )
    return session.scalar(query.order_by(JobRow.serial).limit(1))


def claim(session: Session, job_id: UUID) -> JobRow | None:
    """Of any number of workers that try at once, one gets the row."""
    values = {"status": "running", "claims": JobRow.claims + 1, "attempts": JobRow.attempts + 1}
    return find(session, job_id) if _update(session, values, JobRow.id == job_id, QUEUED) else None


def held(session: Session, job_id: UUID, claim_number: int) -> JobRow | None:
    """Locks the job if it is still running under this claim."""
    query = select(JobRow).where(JobRow.id == job_id, RUNNING, JobRow.claims == claim_number)
    return session.scalar(query.with_for_update())


def expired(session: Session, moment: datetime, *, lock: bool = False) -> Sequence[JobRow]:
    query = select(JobRow).where(RUNNING, JobRow.lease_ends_at < moment)
    return session.scalars(query.with_for_update(skip_locked=True) if lock else query).all()


def unsent(session: Session) -> Sequence[UUID]:
    query = select(JobRow.id).where(QUEUED, JobRow.sent_at.is_(None))
    return session.scalars(query.order_by(JobRow.serial)).all()


def mark_sent(session: Session, job_id: UUID, moment: datetime) -> bool:
    return _update(session, {"sent_at": moment}, JobRow.id == job_id, QUEUED, JobRow.sent_at.is_(None)) > 0


def mark_unsent(session: Session, job_id: UUID) -> None:
    _update(session, {"sent_at": None}, JobRow.id == job_id, QUEUED)


def mark_unsent_before(session: Session, moment: datetime) -> int:
    """Passes over locked jobs: waiting for them in no order could deadlock with the cancel of a batch."""
    lost = select(JobRow.id).where(QUEUED, JobRow.sent_at < moment).with_for_update(skip_locked=True)
    return _update(session, {"sent_at": None}, JobRow.id.in_(lost))


def earliest_waiting_message(session: Session) -> datetime | None:
    return session.scalar(select(func.min(JobRow.sent_at)).where(QUEUED))


def checkpoint(session: Session, job_id: UUID, release: str) -> CheckpointRow | None:
    query = select(CheckpointRow).where(CheckpointRow.job_id == job_id, CheckpointRow.release == release)
    return session.scalar(query)


def has_checkpoint(session: Session, job_id: UUID) -> bool:
    return session.scalar(select(CheckpointRow.job_id).where(CheckpointRow.job_id == job_id)) is not None


def forget_checkpoint(session: Session, job_id: UUID) -> None:
    session.execute(delete(CheckpointRow).where(CheckpointRow.job_id == job_id))


def add_event(session: Session, job: JobRow, kind: str, data: dict[str, Any]) -> None:
    """Numbered under the job's lock, so that events commit in order and a reader skips none."""
    job.last_event += 1
    session.add(EventRow(job_id=job.id, number=job.last_event, kind=kind, data=data))


def events(session: Session, job_id: UUID, after: int, limit: int) -> Sequence[EventRow]:
    query = select(EventRow).where(EventRow.job_id == job_id, EventRow.number > after)
    return session.scalars(query.order_by(EventRow.number).limit(limit)).all()


def _update(session: Session, values: dict[str, Any], *conditions: ColumnElement[bool]) -> int:
    return session.connection().execute(update(JobRow).where(*conditions).values(values)).rowcount
