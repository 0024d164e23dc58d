"""Queries on stored policies and comparisons."""

from collections.abc import Sequence
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session, undefer

from app.store.models.documents import RecordRow


def find(session: Session, kind: str, record_id: UUID) -> RecordRow | None:
    """With its body, in one statement, so that a delete cannot come in between."""
    query = select(RecordRow).where(RecordRow.kind == kind, RecordRow.id == record_id)
    return session.scalar(query.options(undefer(RecordRow.body)))


def lock(session: Session, kind: str, record_id: UUID, *, shared: bool) -> RecordRow | None:
    query = select(RecordRow).where(RecordRow.kind == kind, RecordRow.id == record_id)
    return session.scalar(query.with_for_update(read=shared))


def newest(session: Session, kind: str, before: int, limit: int) -> Sequence[RecordRow]:
    query = select(RecordRow).where(RecordRow.kind == kind, RecordRow.serial < before)
    return session.scalars(query.order_by(RecordRow.serial.desc()).limit(limit)).all()
