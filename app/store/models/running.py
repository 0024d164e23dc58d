"""What is kept of a job only until it ends."""

import uuid
from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.store.models.base import NO_BACKUP, Base
from app.store.models.jobs import PartOfJob


class CheckpointRow(PartOfJob):
    """The latest. Only the release that wrote it knows what its arrays mean."""

    __tablename__ = "job_checkpoints"

    release: Mapped[str]
    seconds: Mapped[float]
    arrays: Mapped[bytes]


class BriefRow(PartOfJob):
    """What a helper needs before it can take the job's tasks."""

    __tablename__ = "job_briefs"
    __table_args__ = (NO_BACKUP,)

    release: Mapped[str]
    case: Mapped[str]
    setup: Mapped[bytes]


class HelperRow(PartOfJob):
    """Another worker's slot, for as long as it helps with the job."""

    __tablename__ = "job_helpers"
    __table_args__ = (NO_BACKUP,)

    worker_id: Mapped[uuid.UUID] = mapped_column(primary_key=True)
    id: Mapped[uuid.UUID] = mapped_column(unique=True)
    threads: Mapped[int] = mapped_column(default=0)  # none until it is ready
    seen_at: Mapped[datetime]


class TaskRow(Base):
    __tablename__ = "helper_tasks"
    __table_args__ = (NO_BACKUP,)

    helper_id: Mapped[uuid.UUID] = mapped_column(
        ForeignKey("job_helpers.id", ondelete="CASCADE"), primary_key=True
    )
    number: Mapped[int] = mapped_column(primary_key=True)
    is_answered: Mapped[bool] = mapped_column(default=False)
    arrays: Mapped[bytes]  # the task, and then its answer
