"""Replans, what is pushed to them, and their runs."""

import uuid
from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from app.store.models.base import Base, Serial


class ReplanRow(Base):
    """Whoever changes a replan, its pushes or its runs locks this row first."""

    __tablename__ = "replans"
    __table_args__ = ({"sqlite_autoincrement": True},)

    serial: Mapped[int] = mapped_column(Serial, primary_key=True)
    id: Mapped[uuid.UUID] = mapped_column(unique=True)
    version: Mapped[int]
    terms: Mapped[str]
    """The definition without its case."""
    case: Mapped[str] = mapped_column("case_body", deferred=True)
    # What a push is checked against, so that it need not parse the case.
    outline: Mapped[dict[str, Any]]
    method: Mapped[str]
    follows: Mapped[uuid.UUID | None]
    paused: Mapped[bool]
    next_due_at: Mapped[datetime | None]
    created_at: Mapped[datetime]
    revised_at: Mapped[datetime]


class PartOfReplan(Base):
    __abstract__ = True

    replan_id: Mapped[uuid.UUID] = mapped_column(
        ForeignKey("replans.id", ondelete="CASCADE"), primary_key=True, sort_order=-1
    )


class ForecastRow(PartOfReplan):
    """The newest forecast of one series."""

    __tablename__ = "replan_forecasts"

    name: Mapped[str] = mapped_column(primary_key=True)
    issued_at: Mapped[datetime]
    body: Mapped[str] = mapped_column(deferred=True)


class ReadingRow(PartOfReplan):
    """One entry of a measured state."""

    __tablename__ = "replan_readings"

    kind: Mapped[str] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(primary_key=True)
    time: Mapped[datetime] = mapped_column(primary_key=True)
    pushed_at: Mapped[datetime]
    body: Mapped[str]


class RunRow(Base):
    __tablename__ = "replan_runs"
    __table_args__ = (
        UniqueConstraint("replan_id", "due_at"),
        Index("ix_replan_runs_history", "replan_id", "serial"),
        Index("ix_replan_runs_status", "status", "replan_id", "serial"),
        {"sqlite_autoincrement": True},
    )

    serial: Mapped[int] = mapped_column(Serial, primary_key=True)
    id: Mapped[uuid.UUID] = mapped_column(unique=True)
    replan_id: Mapped[uuid.UUID] = mapped_column(ForeignKey("replans.id", ondelete="CASCADE"))
    status: Mapped[str]
    due_at: Mapped[datetime | None]
    version: Mapped[int | None]
    # No foreign key: the history outlives old jobs.
    job_id: Mapped[uuid.UUID | None]
    start: Mapped[datetime | None] = mapped_column("horizon_start")
    end: Mapped[datetime | None] = mapped_column("horizon_end")
    report: Mapped[dict[str, Any]]
    # Whether later runs may still carry their state through its plan.
    is_kept: Mapped[bool] = mapped_column(default=False)
    told_overdue: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[datetime]
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]

    @property
    def asked_at(self) -> datetime:
        return self.due_at or self.created_at
