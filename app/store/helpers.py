"""Queries on the helpers of running jobs, and on the tasks that pass between them and the job."""

from collections.abc import Collection, Sequence
from datetime import datetime
from uuid import UUID

from sqlalchemy import delete, func, select, update
from sqlalchemy.orm import Session

from app.store.models.jobs import JobRow
from app.store.models.running import BriefRow, HelperRow, TaskRow


def job_to_help(session: Session, worker_id: UUID, most: int, avoided: Collection[UUID]) -> JobRow | None:
    """Locks it. A worker's slots share its cores, so it helps neither itself nor one job twice."""
    its_helpers = select(HelperRow).where(HelperRow.job_id == JobRow.id)
    count = its_helpers.with_only_columns(func.count()).scalar_subquery()
    query = select(JobRow).where(
        JobRow.status == "running",
        JobRow.wants_help_for != worker_id,
        JobRow.id.not_in(avoided),
        ~its_helpers.where(HelperRow.worker_id == worker_id).exists(),
        count < most,
    )
    return session.scalar(query.order_by(JobRow.priority.desc(), count).limit(1).with_for_update())


def of_job(session: Session, job_id: UUID) -> Sequence[HelperRow]:
    return session.scalars(select(HelperRow).where(HelperRow.job_id == job_id)).all()


def lock(session: Session, helper_id: UUID) -> HelperRow | None:
    """Whoever writes a helper's tasks locks the helper first; and whoever locks several, their job."""
    return session.scalar(select(HelperRow).where(HelperRow.id == helper_id).with_for_update())


def remove(session: Session, helper_id: UUID) -> None:
    session.execute(delete(HelperRow).where(HelperRow.id == helper_id))


def remove_silent(session: Session, job_id: UUID, since: datetime) -> None:
    session.execute(delete(HelperRow).where(HelperRow.job_id == job_id, HelperRow.seen_at < since))


def disband(session: Session, job_id: UUID) -> None:
    session.execute(delete(HelperRow).where(HelperRow.job_id == job_id))
    session.execute(delete(BriefRow).where(BriefRow.job_id == job_id))


def tasks(session: Session, helper_id: UUID, after: int) -> Sequence[TaskRow]:
    query = select(TaskRow).where(TaskRow.helper_id == helper_id, TaskRow.number > after)
    return session.scalars(query.order_by(TaskRow.number)).all()


def answer(session: Session, helper_id: UUID, number: int, arrays: bytes) -> None:
    task = update(TaskRow).where(TaskRow.helper_id == helper_id, TaskRow.number == number)
    session.execute(task.values(is_answered=True, arrays=arrays))


def answers(session: Session, helper_ids: Collection[UUID]) -> Sequence[TaskRow]:
    return session.scalars(
        select(TaskRow).where(TaskRow.helper_id.in_(helper_ids), TaskRow.is_answered)
    ).all()


def remove_task(session: Session, helper_id: UUID, number: int) -> None:
    session.execute(delete(TaskRow).where(TaskRow.helper_id == helper_id, TaskRow.number == number))
