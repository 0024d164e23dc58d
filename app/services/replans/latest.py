"""The latest good plan, and what is wrong. Alarms are worked out when read, so they need no scheduler."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from uuid import UUID

from sqlalchemy.orm import Session

from app.model.runs import written
from app.services.errors import ConflictError
from app.services.replans.replans import existing_replan, replan_view, run_view
from app.services.replans.schedule import terms_of
from app.services.replans.views import Alarm, Latest
from app.services.results import read_result
from app.store import replans
from app.store.database import Database, now
from app.store.models.replans import ReplanRow, RunRow


def read_latest(database: Database, replan_id: UUID) -> Latest:
    with database.read() as session:
        replan, moment = existing_replan(session, replan_id), now(session)
        ended = good = replans.last_run(session, replan_id, "succeeded", "failed")
        if ended and ended.status == "failed":
            good = replans.last_run(session, replan_id, "succeeded")
        return Latest(
            replan=replan_view(replan),
            alarms=list(_alarms(session, replan, ended, good, moment)),
            age_hours=(moment - good.finished_at) / timedelta(hours=1) if good and good.finished_at else None,
            plan=run_view(good) if good else None,
        )


def read_latest_result(database: Database, replan_id: UUID) -> str:
    with database.read() as session:
        good = replans.last_run(session, existing_replan(session, replan_id).id, "succeeded")
    if good is None or good.job_id is None:
        raise ConflictError(f"the replan {replan_id} has no good plan yet")
    return read_result(database, good.job_id)


def overdue(session: Session, replan: ReplanRow, moment: datetime) -> list[RunRow]:
    active = replans.runs(session, replan.id, RunRow.status.in_(replans.ACTIVE))
    return [run for run in reversed(active) if run.asked_at + _allowed(replan) < moment]


def _allowed(replan: ReplanRow) -> timedelta:
    return timedelta(hours=terms_of(replan).overdue_after_hours)


def _alarms(
    session: Session, replan: ReplanRow, ended: RunRow | None, good: RunRow | None, moment: datetime
) -> Iterator[Alarm]:
    if ended and ended.finished_at and (error := run_view(ended).error):
        message = f"The run of {written(ended.asked_at)} failed: {error.message}"
        yield Alarm(kind="failed", message=message, since=ended.finished_at, run_id=ended.id)
    for run in overdue(session, replan, moment):
        message = f"The run of {written(run.asked_at)} is still {run.status}."
        yield Alarm(kind="overdue", message=message, since=run.asked_at + _allowed(replan), run_id=run.id)
    if replan.next_due_at and (since := replan.next_due_at + _allowed(replan)) < moment:
        message = f"Nothing has taken up the run due at {written(replan.next_due_at)}."
        yield Alarm(kind="overdue", message=message, since=since, run_id=None)
    if good and good.end and good.end <= moment:
        message = f"The latest good plan ended at {written(good.end)}."
        yield Alarm(kind="expired", message=message, since=good.end, run_id=good.id)
