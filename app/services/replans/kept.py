"""What replans still need, however old it is."""

from typing import cast
from uuid import UUID

from sqlalchemy import Select, select

from app.store.models.replans import RunRow


def jobs_in_use() -> Select[UUID]:
    needed = RunRow.is_kept | (RunRow.status == "running")
    return cast(Select[UUID], select(RunRow.job_id).where(needed, RunRow.job_id.is_not(None)))
