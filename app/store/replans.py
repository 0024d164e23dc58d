"""Queries on replans. A replan is locked before its jobs."""

from collections.abc import Sequence
from datetime import datetime
from uuid import UUID

from sqlalchemy import ColumnElement, delete, func, select, text
from sqlalchemy.orm import Session, aliased

from app.store.models.replans import ReadingRow, ReplanRow, RunRow

ACTIVE = ("waiting", "running")


def find(session: Session, replan_id: UUID, *, lock: bool = False) -> ReplanRow | None:
    query = select(ReplanRow).where(ReplanRow.id == replan_id)
    return session.scalar(query.with_for_update() if lock else query)


def lock_chains(session: Session) -> None:
    """Lets one writer at a time change who follows whom, so that no two of them can close a circle."""
    if session.get_bind().dialect.name == "postgresql":
        session.execute(text("SELECT pg_advisory_xact_lock(hashtext('replans'))"))


def newest(session: Session, before: int, limit: int) -> Sequence[ReplanRow]:
    query = select(ReplanRow).where(ReplanRow.serial < before).order_by(ReplanRow.serial.desc())
    return session.scalars(query.limit(limit)).all()


def followers(session: Session, replan_id: UUID) -> Sequence[UUID]:
    return session.scalars(select(ReplanRow.id).where(ReplanRow.follows == replan_id)).all()


def needing_care(session: Session, moment: datetime) -> Sequence[UUID]:
    busy = select(RunRow.replan_id).where(RunRow.status.in_(ACTIVE))
    query = select(ReplanRow.id).where((ReplanRow.next_due_at <= moment) | ReplanRow.id.in_(busy))
    return session.scalars(query.order_by(ReplanRow.serial)).all()


def runs(
    session: Session, replan_id: UUID, *conditions: ColumnElement[bool], limit: int | None = None
) -> Sequence[RunRow]:
    """Newest first."""
    query = select(RunRow).where(RunRow.replan_id == replan_id, *conditions)
    return session.scalars(query.order_by(RunRow.serial.desc()).limit(limit)).all()


def last_run(session: Session, replan_id: UUID, *statuses: str) -> RunRow | None:
    return next(iter(runs(session, replan_id, RunRow.status.in_(statuses), limit=1)), None)


def kept_runs(session: Session, replan_id: UUID) -> Sequence[RunRow]:
    """Each starts earlier than the one listed before it."""
    return runs(session, replan_id, RunRow.is_kept.is_(True))


def last_due(session: Session, replan_id: UUID) -> datetime | None:
    return session.scalar(select(func.max(RunRow.due_at)).where(RunRow.replan_id == replan_id))


def readings(session: Session, replan_id: UUID, until: datetime) -> Sequence[ReadingRow]:
    """The newest of each entry."""
    query = select(ReadingRow).where(ReadingRow.replan_id == replan_id, ReadingRow.time <= until)
    return session.scalars(query.where(~_is_outdated(until))).all()


def forget_readings(session: Session, replan_id: UUID, until: datetime) -> None:
    """All up to then, but the newest of each entry."""
    outdated = delete(ReadingRow).where(ReadingRow.replan_id == replan_id, _is_outdated(until))
    session.execute(outdated, execution_options={"synchronize_session": False})


def _is_outdated(until: datetime) -> ColumnElement[bool]:
    newer = aliased(ReadingRow)
    same = (getattr(newer, name) == getattr(ReadingRow, name) for name in ("replan_id", "kind", "name"))
    return select(newer.time).where(*same, newer.time > ReadingRow.time, newer.time <= until).exists()
