"""Jobs, and what they are given and leave."""

import uuid
from datetime import datetime
from typing import Any

from sqlalchemy import (
    BigInteger,
    ForeignKey,
    Index,
)
from sqlalchemy.orm import Mapped, mapped_column

from app.store.models.base import Base, Serial

_FILTERED = ("method", "system_id", "scenario_set_id", "batch_id", "created_at", "finished_at")


class JobRow(Base):
    """Small, as it is read and written often. What is large is in the tables below."""

    __tablename__ = "jobs"
    __table_args__ = (
        Index("ix_jobs_status", "status", "serial"),
        *(Index(f"ix_jobs_by_{column}", column, "serial") for column in _FILTERED),
        {"sqlite_autoincrement": True},
    )

    serial: Mapped[int] = mapped_column(Serial, primary_key=True)
    id: Mapped[uuid.UUID] = mapped_column(unique=True)
    status: Mapped[str]
    method: Mapped[str]
    method_reason: Mapped[str | None]
    options: Mapped[dict[str, Any]]
    # The name of its system, so that a list need not open the case.
    subject: Mapped[str | None]
    # No foreign keys: a job has its own copy of the case, and outlives the documents it came from.
    system_id: Mapped[uuid.UUID | None]
    system_version: Mapped[int | None]
    scenario_set_id: Mapped[uuid.UUID | None]
    scenario_set_version: Mapped[int | None]
    # A policy is too large to copy, so it cannot be deleted while a job that follows it is unfinished.
    policy_id: Mapped[uuid.UUID | None]
    final_values_from: Mapped[uuid.UUID | None]
    priority: Mapped[int] = mapped_column(default=0)
    labels: Mapped[dict[str, Any] | None]
    batch_id: Mapped[uuid.UUID | None]
    # Roughly its variables, for as long as it looks short.
    short_size: Mapped[int | None]
    # The worker that runs it, once it has tasks for others.
    wants_help_for: Mapped[uuid.UUID | None]
    progress: Mapped[dict[str, Any] | None]
    error: Mapped[dict[str, Any] | None]
    has_result: Mapped[bool] = mapped_column(default=False)
    has_policy: Mapped[bool] = mapped_column(default=False)
    has_scenarios: Mapped[bool] = mapped_column(default=False)
    cancel_requested: Mapped[bool] = mapped_column(default=False)
    # `claims` only rises, and so tells attempts apart. `attempts` leaves out those that were handed back.
    claims: Mapped[int] = mapped_column(default=0)
    attempts: Mapped[int] = mapped_column(default=0)
    last_event: Mapped[int] = mapped_column(default=0)
    created_at: Mapped[datetime]
    sent_at: Mapped[datetime | None]
    started_at: Mapped[datetime | None]
    lease_ends_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]


class PartOfJob(Base):
    __abstract__ = True

    job_id: Mapped[uuid.UUID] = mapped_column(
        ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True, sort_order=-1
    )


class CaseRow(PartOfJob):
    __tablename__ = "job_cases"

    body: Mapped[str]


class EventRow(PartOfJob):
    __tablename__ = "job_events"

    number: Mapped[int] = mapped_column(primary_key=True)
    kind: Mapped[str]
    data: Mapped[dict[str, Any]]


class ResultRow(PartOfJob):
    __tablename__ = "job_results"

    body: Mapped[str]


class ScenariosRow(PartOfJob):
    """What the job's recipe yielded."""

    __tablename__ = "job_scenarios"

    body: Mapped[str]


class ChunkRow(PartOfJob):
    """Consecutive rows of a result table, as a Parquet file."""

    __tablename__ = "job_table_chunks"

    name: Mapped[str] = mapped_column(primary_key=True)
    first_row: Mapped[int] = mapped_column(BigInteger, primary_key=True)
    row_count: Mapped[int]
    parquet: Mapped[bytes]
