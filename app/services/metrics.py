"""Figures about the whole installation. They come from the database, so every API process gives the same."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import get_args
from uuid import UUID

from prometheus_client.core import GaugeMetricFamily, Metric
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.services.backend import Backend
from app.services.broker import BrokerUnavailableError
from app.services.errors import NotFoundError
from app.services.replans.latest import read_latest
from app.services.views import FINAL_STATUSES, Status
from app.store.database import Database, now
from app.store.jobs import QUEUED, RUNNING
from app.store.models.jobs import JobRow
from app.store.models.replans import ReplanRow
from app.store.models.running import HelperRow

RECENT = timedelta(hours=1)


def installation(backend: Backend) -> list[Metric]:
    """All are gauges: a count of rows falls under retention, which a counter must never do."""
    with backend.database.read() as session:
        moment = now(session)
        found = [*_jobs(session, moment), *_recent_jobs(session, moment)]
        replan_ids = session.scalars(select(ReplanRow.id)).all()
    is_up = False
    with suppress(BrokerUnavailableError):
        is_up = backend.broker.backlog() >= 0
    return [
        *found,
        *_replans(backend.database, replan_ids),
        _gauge("queue_limit", "The most jobs that may wait.", backend.settings.max_queued_jobs),
        _gauge("broker_up", "Whether the broker answers.", is_up),
    ]


def _jobs(session: Session, moment: datetime) -> Iterator[Metric]:
    counts = session.execute(select(JobRow.status, func.count()).group_by(JobRow.status))
    by_status = dict.fromkeys(get_args(Status), 0) | dict(counts.all())
    yield _gauges("jobs", "Stored jobs.", "status", by_status)
    for name, column, which in (
        ("queued", JobRow.created_at, QUEUED),
        ("running", JobRow.started_at, RUNNING),
    ):
        since = session.scalar(select(func.min(column)).where(which)) or moment
        meaning = f"The age of the oldest {name} job, or 0."
        yield _gauge(f"oldest_{name}_job_seconds", meaning, (moment - since).total_seconds())
    helpers = session.execute(select(func.count()).select_from(HelperRow)).scalar_one()
    yield _gauge("helpers", "Worker slots that help with another's job.", helpers)


def _recent_jobs(session: Session, moment: datetime) -> Iterator[Metric]:
    query = select(JobRow.status, JobRow.method, JobRow.error, JobRow.started_at, JobRow.finished_at)
    jobs = session.execute(query.where(JobRow.finished_at > moment - RECENT)).all()
    ended = dict.fromkeys(FINAL_STATUSES, 0) | Counter(job.status for job in jobs)
    yield _gauges("recent_jobs", "Jobs that ended in the last hour.", "status", ended)
    failures = Counter(job.error["kind"] for job in jobs if job.status == "failed")
    yield _gauges("recent_failures", "Jobs that failed in the last hour.", "kind", failures)
    longest: dict[str, float] = {}
    for job in jobs:
        seconds = (job.finished_at - (job.started_at or job.finished_at)).total_seconds()
        longest[job.method] = max(seconds, longest.get(job.method, 0))
    yield _gauges(
        "recent_longest_run_seconds", "The longest run that ended in the last hour.", "method", longest
    )


def _replans(database: Database, replan_ids: Sequence[UUID]) -> Iterator[Metric]:
    alarms, ages = {}, {}
    for replan_id in replan_ids:
        with suppress(NotFoundError):  # deleted just now
            latest = read_latest(database, replan_id)
            alarms[str(replan_id)] = len(latest.alarms)
            if latest.age_hours is not None:
                ages[str(replan_id)] = 3600 * latest.age_hours
    yield _gauges("replan_alarms", "The alarms beside a replan's latest good plan.", "replan", alarms)
    yield _gauges("replan_plan_age_seconds", "The age of a replan's latest good plan.", "replan", ages)


def _gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"headrace_{name}", meaning, value=value)


def _gauges(name: str, meaning: str, label: str, values: Mapping[str, float]) -> Metric:
    family = GaugeMetricFamily(f"headrace_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
