"""Reads the jobs that clients poll. Those asked for while one query runs share the next.

A thread and a transaction for each request would cost several times what the answer does. No answer is
stale: a query starts only after all the requests that it answers have arrived.
"""

import asyncio
from uuid import UUID

from anyio import CapacityLimiter, to_thread

from app.services.jobs import no_such_job, read_jobs
from app.services.views import Job
from app.store.database import Database

MOST_AT_ONCE = 500


class Statuses:
    def __init__(self, database: Database) -> None:
        self._database, self._thread = database, CapacityLimiter(1)
        self._waiting: list[tuple[UUID, asyncio.Future[Job]]] = []
        self._reader: asyncio.Task[None] | None = None

    async def read(self, job_id: UUID) -> Job:
        answer: asyncio.Future[Job] = asyncio.get_running_loop().create_future()
        self._waiting.append((job_id, answer))
        if self._reader is None or self._reader.done():
            self._reader = asyncio.create_task(self._answer_all())
        return await answer

    async def _answer_all(self) -> None:
        while self._waiting:
            asked, self._waiting = self._waiting[:MOST_AT_ONCE], self._waiting[MOST_AT_ONCE:]
            ids, failure = {job_id for job_id, _ in asked}, None
            try:
                found = await to_thread.run_sync(read_jobs, self._database, ids, limiter=self._thread)
            except Exception as error:
                found, failure = {}, error
            for job_id, answer in asked:
                if answer.cancelled():
                    continue
                if job_id in found:
                    answer.set_result(found[job_id])
                else:
                    answer.set_exception(failure or no_such_job(job_id))
