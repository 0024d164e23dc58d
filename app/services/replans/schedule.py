"""When a replan falls due, and the record of each such time. Callers hold the replan's lock."""

import logging
from collections.abc import Iterator
from datetime import UTC, datetime
from uuid import uuid4
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError
from sqlalchemy.orm import Session

from app.model.checks.horizon import check_time_zone
from app.model.checks.report import Report, Spot
from app.model.faults import Fault
from app.model.runs import written
from app.services.replans.views import Terms
from app.store import replans
from app.store.models.replans import ReplanRow, RunRow

log = logging.getLogger(__name__)

# After an outage, no more due times than these are written down as skipped.
MOST_RECORDED = 1_000
CRON_FIELDS = 5


def terms_of(replan: ReplanRow) -> Terms:
    return Terms.model_validate_json(replan.terms)


def due_times(cron: str, time_zone: str, after: datetime) -> Iterator[datetime]:
    """In order, each once. A time that the clock skips is due as the gap ends, and one that it repeats only
    the first time; an expression with `*` for the minute or the hour follows real time instead."""
    for local in CronSim(cron, after.astimezone(ZoneInfo(time_zone))):
        # Begun in a repeated hour, the iterator may name a time of that hour's first pass.
        if (due := local.astimezone(UTC)) > after:
            yield (after := due)


def schedule_faults(terms: Terms) -> list[Fault]:
    at = Spot(Report())
    check_time_zone(at / "time_zone", terms.time_zone)
    form = "must be minute, hour, day of the month, month and day of the week, as in '30 22 * * *'"
    try:
        if len(terms.cron.split()) != CRON_FIELDS or not terms.cron.isascii():
            (at / "cron").fault(form)
        elif next(due_times(terms.cron, "UTC", datetime.now(UTC)), None) is None:
            (at / "cron").fault("never falls due")
    except (CronSimError, ValueError) as error:
        (at / "cron").fault(f"{str(error).lower()}; it {form}")
    return at.report.faults()


def plan_next(session: Session, replan: ReplanRow, moment: datetime) -> None:
    """Never a time that has had its run, even if the clock has been set back."""
    terms, after = terms_of(replan), max(moment, replans.last_due(session, replan.id) or moment)
    replan.next_due_at = None if replan.paused else next(due_times(terms.cron, terms.time_zone, after), None)


def record_due(session: Session, replan: ReplanRow, moment: datetime) -> None:
    """Gives each time that has come its run. Only the latest is left to start."""
    if replan.next_due_at is None or replan.next_due_at > moment:
        return
    terms, come = terms_of(replan), [replan.next_due_at]
    for due in due_times(terms.cron, terms.time_zone, replan.next_due_at):
        if due > moment:
            break
        come.append(due)
    why = f"The run due at {written(come[-1])} took its place before it could start."
    skip_waiting(session, replan, moment, why)
    for due in come[:-1][:MOST_RECORDED]:
        _skip(add_run(session, replan, moment, due), moment, why)
    latest = add_run(session, replan, moment, come[-1])
    if (unrecorded := len(come) - 1 - MOST_RECORDED) > 0:
        latest.report = {"notes": [f"Another {unrecorded:,} due times were skipped, and have no record."]}
    plan_next(session, replan, moment)


def add_run(session: Session, replan: ReplanRow, moment: datetime, due: datetime | None) -> RunRow:
    run = RunRow(id=uuid4(), replan_id=replan.id, status="waiting", due_at=due, created_at=moment, report={})
    session.add(run)
    session.flush()
    return run


def skip_waiting(session: Session, replan: ReplanRow, moment: datetime, why: str) -> None:
    if run := replans.last_run(session, replan.id, "waiting"):
        _skip(run, moment, why)
        log.warning("replan %s skips a run. %s", replan.id, why)


def _skip(run: RunRow, moment: datetime, why: str) -> None:
    run.status, run.finished_at, run.report = "skipped", moment, {"notes": [why]}
