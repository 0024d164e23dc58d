"""Ends a run once its job has ended."""

import logging
from datetime import timedelta
from uuid import UUID

from sqlalchemy.orm import Session

from app.model.result import Result
from app.planning.replanning.changes import changes
from app.planning.replanning.state import MOST_HOURS_UNPLANNED
from app.services.jobs import existing_job, job_view
from app.services.replans.plans import course_of
from app.services.replans.replans import existing_replan, run_view
from app.services.replans.views import RunError, RunReport
from app.services.results import read_result
from app.services.views import FINAL_STATUSES, Job
from app.services.webhooks import announce
from app.store import replans
from app.store.database import Database, DatabaseUnavailableError, now
from app.store.models.replans import RunRow

log = logging.getLogger(__name__)

INTERNAL = RunError(kind="internal", message="the service met an error of its own; its log has the details")
# The latest plan, the one that a rerun goes on from, and the one before, for a measurement that came late.
FEWEST_KEPT = 3


def end_run(database: Database, replan_id: UUID) -> None:
    with database.read() as session:
        run = replans.last_run(session, replan_id, "running")
        if run is None or run.job_id is None:
            return
        job = job_view(existing_job(session, run.job_id))
        if job.status not in FINAL_STATUSES:
            return
        before = replans.last_run(session, replan_id, "succeeded")
    report = RunReport.model_validate(run.report)
    try:
        _complete(database, report, job, run, before)
    except DatabaseUnavailableError:
        raise
    except Exception:  # it would fail again each second, and no later run could start
        log.exception("reading the plan of job %s failed", job.id)
        report.error = INTERNAL
    with database.write() as session:
        existing_replan(session, replan_id, lock=True)
        if (running := replans.last_run(session, replan_id, "running")) and running.id == run.id:
            close(session, running, report)


def close(session: Session, run: RunRow, report: RunReport) -> None:
    """The announcement commits with the run's end, so there is exactly one."""
    run.status = "failed" if report.error else "succeeded"
    run.finished_at, run.report = now(session), report.model_dump(mode="json")
    if report.error:
        log.error("replan %s failed: %s", run.replan_id, report.error.message)
    else:
        _keep(session, run)
        log.info("replan %s has a new plan", run.replan_id)
    if run.start:
        replans.forget_readings(session, run.replan_id, min(run.start, run.finished_at))
    announce(session, "replan.failed" if report.error else "replan.succeeded", run_view(run))


def _complete(database: Database, report: RunReport, job: Job, run: RunRow, before: RunRow | None) -> None:
    if job.status != "succeeded":
        error = (
            job.error.model_dump() if job.error else {"kind": "cancelled", "message": "its job was cancelled"}
        )
        report.error = RunError.model_validate(error)
        return
    result = Result.model_validate_json(read_result(database, job.id))
    report.objective, report.objective_kind = result.objective, result.objective_kind
    report.gap, report.termination = result.gap, result.termination
    if before is not None:
        report.changes = changes(course_of(database, before), course_of(database, run))


def _keep(session: Session, run: RunRow) -> None:
    """A plan is let go once a later one replaces it, or it has been out of force for a day."""
    assert run.start is not None
    assert run.finished_at is not None
    long_ago, until, kept = run.finished_at - timedelta(hours=MOST_HOURS_UNPLANNED), run.start, 1
    for other in replans.kept_runs(session, run.replan_id):
        assert other.start is not None
        other.is_kept = other.start < run.start and (kept < FEWEST_KEPT or until > long_ago)
        until, kept = min(until, other.start), kept + other.is_kept
    run.is_kept = True
