"""Reading what a job left: its result, its tables and its generated scenarios."""

from collections.abc import Sequence
from uuid import UUID

import pyarrow as pa
from sqlalchemy.orm import Session

from app.services.errors import ConflictError, NotFoundError
from app.services.jobs import existing_job, job_view
from app.services.views import MPS, NO_PLAN, Job, TablePage
from app.store import parquet, results
from app.store.database import Database

WHY_NO_RESULT = {
    "queued": "the job is still queued",
    "running": "the job is still running",
    "failed": "the job failed",
    "cancelled": "the job was cancelled before it had a plan",
}


def read_result(database: Database, job_id: UUID) -> str:
    """The JSON that the solver wrote, untouched."""
    with database.read() as session:
        _require_result(session, job_id)
        return results.body(session, job_id)


def read_table(database: Database, job_id: UUID, name: str, offset: int, limit: int) -> TablePage:
    with database.read() as session:
        sizes = _table_sizes(session, job_id, [name])
        chunks = results.chunks(session, job_id, name, offset, limit)
    columns, rows = parquet.read_rows(chunks, offset, limit)
    following = offset + limit if offset + limit < sizes[name] else None
    return TablePage(columns=columns, items=rows, total=sizes[name], next=following)


def read_tables(
    database: Database, job_id: UUID, names: Sequence[str], columns: list[str] | None = None
) -> dict[str, pa.Table]:
    """All the rows of each."""
    with database.read() as session:
        sizes = _table_sizes(session, job_id, names)
        chunks = {name: results.chunks(session, job_id, name, 0, max(sizes[name], 1)) for name in names}
    return {name: parquet.read_table(each, columns) for name, each in chunks.items()}


def _table_sizes(session: Session, job_id: UUID, needed: Sequence[str]) -> dict[str, int]:
    _require_result(session, job_id)
    sizes = results.table_sizes(session, job_id)
    for name in needed:
        if name not in sizes:
            raise NotFoundError(f"the result has no table {name!r}; it has {', '.join(sorted(sizes))}")
    return sizes


def read_scenarios(database: Database, job_id: UUID) -> str:
    with database.read() as session:
        job = job_view(existing_job(session, job_id))
        if job.has_scenarios:
            return results.scenarios(session, job_id)
    if job.method == MPS:
        raise NotFoundError(f"the job {job_id} makes {NO_PLAN[MPS]}, not scenarios")
    if job.has_result:
        raise NotFoundError(
            f"the job made no scenarios: it has no recipe, or {job.method} draws its own paths"
        )
    raise _not_there(job)


def _require_result(session: Session, job_id: UUID) -> None:
    job = job_view(existing_job(session, job_id))
    if job.method in NO_PLAN:
        raise NotFoundError(f"the job {job_id} makes {NO_PLAN[job.method]}, not a plan")
    if not job.has_result:
        raise _not_there(job)


def _not_there(job: Job) -> ConflictError:
    cause = f": {job.error.message}" if job.error and job.status == "failed" else ""
    return ConflictError(WHY_NO_RESULT[job.status] + cause, job.status, job.error)
