"""Deletes finished jobs that are older than the operator cares to keep, unless something still needs them."""

import logging
from datetime import timedelta

from sqlalchemy import delete, select

from app.services.batches import kept as batches
from app.services.replans import kept as replans
from app.services.settings import Settings
from app.services.views import FINAL_STATUSES
from app.store.database import Database, now
from app.store.models.jobs import JobRow

log = logging.getLogger(__name__)

# Few, as their tables may be large and SQLite lets nobody else write meanwhile.
JOBS_AT_ONCE = 20
# So that a first run over years of jobs leaves room for others. The next run goes on.
MOST_ROUNDS = 100


def tend(database: Database, settings: Settings) -> None:
    if settings.retention_days is None:
        return
    for _ in range(MOST_ROUNDS):
        with database.write() as session:
            expired = select(JobRow.id).where(
                JobRow.status.in_(FINAL_STATUSES),
                JobRow.finished_at < now(session) - timedelta(days=settings.retention_days),
                *(JobRow.id.not_in(user.jobs_in_use()) for user in (batches, replans)),
            )
            oldest = (
                expired.order_by(JobRow.finished_at).limit(JOBS_AT_ONCE).with_for_update(skip_locked=True)
            )
            job_ids = session.scalars(oldest).all()
            session.execute(delete(JobRow).where(JobRow.id.in_(job_ids)))
        for job_id in job_ids:
            log.info("job %s is deleted, as it ended over %d days ago", job_id, settings.retention_days)
        if len(job_ids) < JOBS_AT_ONCE:
            return
