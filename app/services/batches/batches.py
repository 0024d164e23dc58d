"""Reading and cancelling batches."""

from uuid import UUID

from sqlalchemy.orm import Session

from app.services.batches.views import Batch, BatchJob
from app.services.errors import ConflictError, NotFoundError
from app.services.jobs import stop
from app.services.paging import page_of, position
from app.services.views import Page
from app.store import batches
from app.store.database import Database
from app.store.models.integration import BatchRow


def read_batch(database: Database, batch_id: UUID) -> Batch:
    with database.read() as session:
        return batch_view(session, existing_batch(session, batch_id))


def list_batches(database: Database, cursor: str | None, limit: int) -> Page[Batch]:
    with database.read() as session:
        rows = batches.newest(session, position(cursor), limit + 1)
        return page_of([(row.serial, batch_view(session, row)) for row in rows], limit)


def cancel_batch(database: Database, batch_id: UUID) -> Batch:
    with database.write() as session:
        row = existing_batch(session, batch_id, lock=True)
        if row.status in ("succeeded", "failed"):
            raise ConflictError(f"the batch has already {row.status}")
        row.cancel_requested = True
        for job in batches.its_jobs(session, batch_id, lock=True):
            stop(session, job)
        return batch_view(session, row)


def existing_batch(session: Session, batch_id: UUID, *, lock: bool = False) -> BatchRow:
    row = batches.find(session, batch_id, lock=lock)
    if row is None:
        raise NotFoundError(f"there is no batch {batch_id}")
    return row


def batch_view(session: Session, row: BatchRow) -> Batch:
    fields = {name: getattr(row, name) for name in Batch.model_fields}
    if row.status == "running":
        names = {job["id"]: job["name"] for job in row.jobs}
        fields["jobs"] = [
            BatchJob(name=names[str(job.id)], id=job.id, status=job.status, error=job.error)
            for job in batches.its_jobs(session, row.id)
        ]
    return Batch.model_validate(fields)
