"""Queries on batches. A batch is locked before its jobs, and they in their order."""

from collections.abc import Sequence
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.store.jobs import QUEUED, RUNNING
from app.store.models.integration import BatchRow
from app.store.models.jobs import JobRow

UNFINISHED = BatchRow.status == "running"


def find(session: Session, batch_id: UUID, *, lock: bool = False) -> BatchRow | None:
    query = select(BatchRow).where(BatchRow.id == batch_id)
    return session.scalar(query.with_for_update() if lock else query)


def newest(session: Session, before: int, limit: int) -> Sequence[BatchRow]:
    query = select(BatchRow).where(BatchRow.serial < before).order_by(BatchRow.serial.desc())
    return session.scalars(query.limit(limit)).all()


def its_jobs(session: Session, batch_id: UUID, *, lock: bool = False) -> Sequence[JobRow]:
    query = select(JobRow).where(JobRow.batch_id == batch_id).order_by(JobRow.serial)
    return session.scalars(query.with_for_update() if lock else query).all()


def ready_to_end(session: Session) -> Sequence[UUID]:
    busy = select(JobRow.batch_id).where(QUEUED | RUNNING, JobRow.batch_id.is_not(None))
    query = select(BatchRow.id).where(UNFINISHED, BatchRow.id.not_in(busy))
    return session.scalars(query.order_by(BatchRow.serial)).all()
