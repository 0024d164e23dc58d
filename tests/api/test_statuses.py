import asyncio
from uuid import uuid4

from app.api import statuses
from app.services.errors import NotFoundError
from app.services.jobs import read_job
from app.store.database import DatabaseUnavailableError
from tests.support.jobs import queue_job


def read_together(reader, job_ids):
    async def together():
        return await asyncio.gather(*map(reader.read, job_ids), return_exceptions=True)

    return asyncio.run(together())


def test_reads_that_come_together_share_queries_and_each_gets_its_own_job(backend, monkeypatch):
    jobs, queries, read_jobs = [queue_job(backend.database) for _ in range(3)], [], statuses.read_jobs
    monkeypatch.setattr(statuses, "MOST_AT_ONCE", 4)
    monkeypatch.setattr(
        statuses, "read_jobs", lambda database, ids: queries.append(ids) or read_jobs(database, ids)
    )
    *found, missing = read_together(statuses.Statuses(backend.database), [*jobs, *jobs, uuid4()])
    assert found == [read_job(backend.database, job) for job in jobs] * 2
    assert (type(missing), len(queries)) == (NotFoundError, 2)


def test_an_outage_fails_those_who_wait_and_no_later_read(backend, monkeypatch):
    def down(database, ids):
        raise DatabaseUnavailableError("down")

    job, reader = queue_job(backend.database), statuses.Statuses(backend.database)
    with monkeypatch.context() as patch:
        patch.setattr(statuses, "read_jobs", down)
        assert [type(each) for each in read_together(reader, [job, job])] == [DatabaseUnavailableError] * 2
    assert read_together(reader, [job])[0].id == job
