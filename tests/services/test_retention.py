from sqlalchemy import select

from app.services import retention
from app.services.attempts import Attempts
from app.services.batches import chore as batches
from app.services.batches.submission import check_batch
from app.services.jobs import cancel
from app.store.models.jobs import JobRow
from tests.support.jobs import backdate, queue_job, small_case, solved, stored_rows
from tests.support.servers import settings_with

WEEK = settings_with(retention_days=7)
WEEK_HOURS = 7 * 24


def job_ids(database):
    with database.read() as session:
        return set(session.scalars(select(JobRow.id)))


def ended(database, job_id, hours_ago):
    attempts = Attempts(database, WEEK)
    attempts.end(attempts.claim(job_id), solved())
    backdate(database, job_id, "finished_at", hours_ago)
    return job_id


def test_old_finished_jobs_go_with_all_their_parts_and_only_when_asked(database, monkeypatch):
    monkeypatch.setattr(retention, "JOBS_AT_ONCE", 2)
    recent = ended(database, queue_job(database), WEEK_HOURS - 1)
    running, queued = queue_job(database), queue_job(database)
    Attempts(database, WEEK).claim(running)
    for job_id in (recent, running, queued):
        backdate(database, job_id, "created_at", 100 * WEEK_HOURS)
    kept = stored_rows(database)
    for _ in range(5):
        ended(database, queue_job(database), WEEK_HOURS + 1)
    retention.tend(database, settings_with())
    assert len(job_ids(database)) == 8
    retention.tend(database, WEEK)
    assert (job_ids(database), stored_rows(database)) == ({recent, running, queued}, kept)


def test_a_batch_keeps_its_jobs_until_it_has_ended(database):
    request = {"base": {"case": small_case()}, "variants": [{"name": "early"}, {"name": "late"}]}
    write = check_batch(database, WEEK, request)
    with database.write() as session:
        early, late = (job.id for job in write(session).jobs)
    cancel(database, early)
    backdate(database, early, "finished_at", WEEK_HOURS + 1)
    retention.tend(database, WEEK)
    assert job_ids(database) == {early, late}
    cancel(database, late)
    batches.tend(database, WEEK)
    retention.tend(database, WEEK)
    assert job_ids(database) == {late}
