"""Moves every replan along. Any number of processes may: each step is taken under the replan's lock, and
only by the first to find it still undone."""

import logging
from datetime import datetime, timedelta
from uuid import UUID

from sqlalchemy.orm import Session

from app.services.errors import NotFoundError
from app.services.jobs import existing_job, stop
from app.services.replans.ending import INTERNAL, close, end_run
from app.services.replans.latest import overdue
from app.services.replans.preparing import Prepared, prepare
from app.services.replans.replans import existing_replan, run_view
from app.services.replans.schedule import record_due, terms_of
from app.services.replans.views import RunReport
from app.services.settings import Settings
from app.services.webhooks import announce
from app.store import replans
from app.store.database import Database, DatabaseUnavailableError, now
from app.store.models.replans import ReplanRow, RunRow

log = logging.getLogger(__name__)


def tend(database: Database, settings: Settings) -> None:
    with database.read() as session:
        replan_ids = replans.needing_care(session, now(session))
    for replan_id in replan_ids:
        try:
            for step in (_note_due, _make_way, end_run, _start_run, _tell_overdue):
                step(database, replan_id)
        except DatabaseUnavailableError:
            raise
        except NotFoundError:  # deleted meanwhile
            continue
        except Exception:  # one replan's trouble must not hold up the others
            log.exception("tending the replan %s failed", replan_id)


def _note_due(database: Database, replan_id: UUID) -> None:
    with database.read() as session:
        if not _is_due(existing_replan(session, replan_id), now(session)):
            return
    with database.write() as session:
        record_due(session, existing_replan(session, replan_id, lock=True), now(session))


def _is_due(replan: ReplanRow, moment: datetime) -> bool:
    return replan.next_due_at is not None and replan.next_due_at <= moment


def _make_way(database: Database, replan_id: UUID) -> None:
    """A job that hangs must not cost every later night its plan."""
    with database.read() as session:
        allowed = timedelta(hours=terms_of(existing_replan(session, replan_id)).overdue_after_hours)
        waiting, running = (replans.last_run(session, replan_id, status) for status in replans.ACTIVE)
        if not (waiting and waiting.due_at and running and running.started_at and running.job_id):
            return
        if (
            running.started_at + allowed >= now(session)
            or existing_job(session, running.job_id).cancel_requested
        ):
            return
    with database.write() as session:
        stop(session, existing_job(session, running.job_id, lock=True))
    log.warning("replan %s cancels job %s, which holds up the next run", replan_id, running.job_id)


def _start_run(database: Database, replan_id: UUID) -> None:
    with database.read() as session:
        replan = existing_replan(session, replan_id)
        run, moment = replans.last_run(session, replan_id, "waiting"), now(session)
        if run is None or replans.last_run(session, replan_id, "running"):
            return
        if _awaits_water_values(session, replan, run, moment):
            return
    try:
        prepared = prepare(database, run)
    except (DatabaseUnavailableError, NotFoundError):
        raise
    except Exception:  # it would fail again each second, and nobody would be told
        log.exception("preparing a run of the replan %s failed", replan_id)
        prepared = Prepared(replan.version, moment, RunReport(error=INTERNAL))
    with database.write() as session:
        replan = existing_replan(session, replan_id, lock=True)
        waiting = replans.last_run(session, replan_id, "waiting")
        if waiting and waiting.id == run.id and replan.version == prepared.version:
            _begin(session, waiting, prepared)


def _awaits_water_values(session: Session, replan: ReplanRow, run: RunRow, moment: datetime) -> bool:
    """For half of the run's time at most, which leaves it the other half to plan with older ones."""
    source = replans.find(session, replan.follows) if replan.follows else None
    if source is None or moment >= run.asked_at + timedelta(hours=terms_of(replan).overdue_after_hours / 2):
        return False
    return _is_due(source, moment) or replans.last_run(session, source.id, *replans.ACTIVE) is not None


def _begin(session: Session, run: RunRow, prepared: Prepared) -> None:
    run.version, run.started_at = prepared.version, prepared.moment
    run.start, run.end = prepared.start, prepared.end
    prepared.report.notes[:0] = run.report.get("notes", [])
    if prepared.job is None:
        close(session, run, prepared.report)
        return
    run.job_id = prepared.job.queue(session, labels={"replan": str(run.replan_id)}).id
    run.status, run.report = "running", prepared.report.model_dump(mode="json")
    log.info("replan %s queues job %s", run.replan_id, run.job_id)


def _tell_overdue(database: Database, replan_id: UUID) -> None:
    with database.read() as session:
        if not _untold(session, existing_replan(session, replan_id)):
            return
    with database.write() as session:
        for run in _untold(session, existing_replan(session, replan_id, lock=True)):
            run.told_overdue = True
            announce(session, "replan.overdue", run_view(run))
            log.warning("replan %s is overdue", replan_id)


def _untold(session: Session, replan: ReplanRow) -> list[RunRow]:
    return [run for run in overdue(session, replan, now(session)) if not run.told_overdue]
