"""Labels, idempotency keys, batches and webhooks."""

import uuid
from datetime import datetime
from typing import Any

from sqlalchemy import JSON, ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from app.store.models.base import Base, Serial


class LabelRow(Base):
    """Repeats one of a job's labels, in the order in which jobs are listed."""

    __tablename__ = "job_labels"
    __table_args__ = (Index("ix_job_labels_name", "name", "value", "job_serial"),)

    job_serial: Mapped[int] = mapped_column(
        Serial, ForeignKey("jobs.serial", ondelete="CASCADE"), primary_key=True
    )
    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[str]


class AnswerRow(Base):
    """What a request with an idempotency key was told."""

    __tablename__ = "idempotency_keys"
    __table_args__ = (Index("ix_idempotency_keys_created_at", "created_at"),)

    owner: Mapped[str] = mapped_column(primary_key=True)
    key: Mapped[str] = mapped_column(primary_key=True)
    fingerprint: Mapped[str]
    created_at: Mapped[datetime]
    body: Mapped[str]


class BatchRow(Base):
    __tablename__ = "batches"
    __table_args__ = (Index("ix_batches_status", "status"), {"sqlite_autoincrement": True})

    serial: Mapped[int] = mapped_column(Serial, primary_key=True)
    id: Mapped[uuid.UUID] = mapped_column(unique=True)
    name: Mapped[str | None]
    status: Mapped[str]
    level: Mapped[float]
    cancel_requested: Mapped[bool] = mapped_column(default=False)
    # Each variant's name and job. The end writes in how they ended, as a batch outlives its jobs.
    jobs: Mapped[list[dict[str, Any]]] = mapped_column(JSON)
    comparison_id: Mapped[uuid.UUID | None]
    notes: Mapped[list[str]] = mapped_column(JSON, default=list)
    created_at: Mapped[datetime]
    finished_at: Mapped[datetime | None]


class WebhookRow(Base):
    __tablename__ = "webhooks"
    __table_args__ = ({"sqlite_autoincrement": True},)

    serial: Mapped[int] = mapped_column(Serial, primary_key=True)
    id: Mapped[uuid.UUID] = mapped_column(unique=True)
    url: Mapped[str]
    events: Mapped[list[str]] = mapped_column(JSON)
    secret: Mapped[str]
    created_at: Mapped[datetime]
    # One sender at a time has the receiver.
    sender: Mapped[uuid.UUID | None]
    lease_ends_at: Mapped[datetime | None]


class DeliveryRow(Base):
    """One event on its way to one receiver."""

    __tablename__ = "webhook_deliveries"
    __table_args__ = (
        Index("ix_webhook_deliveries_log", "webhook_id", "serial"),
        Index("ix_webhook_deliveries_due", "webhook_id", "next_attempt_at"),
        {"sqlite_autoincrement": True},
    )

    serial: Mapped[int] = mapped_column(Serial, primary_key=True)
    id: Mapped[uuid.UUID] = mapped_column(unique=True)
    webhook_id: Mapped[uuid.UUID] = mapped_column(ForeignKey("webhooks.id", ondelete="CASCADE"))
    body: Mapped[str]
    status: Mapped[str]
    attempts: Mapped[list[dict[str, Any]]] = mapped_column(JSON, default=list)
    created_at: Mapped[datetime]
    next_attempt_at: Mapped[datetime | None]
