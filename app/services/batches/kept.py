"""What batches still need, however old it is."""

from uuid import UUID

from sqlalchemy import Select, select

from app.store.batches import UNFINISHED
from app.store.models.integration import BatchRow
from app.store.models.jobs import JobRow


def jobs_in_use() -> Select[UUID]:
    return select(JobRow.id).join(BatchRow, BatchRow.id == JobRow.batch_id).where(UNFINISHED)
