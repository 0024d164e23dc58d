"""What users store. It is kept as JSON text, never JSONB, because the order of assets matters."""

import uuid
from datetime import datetime
from typing import Any

from sqlalchemy import (
    ForeignKey,
    Index,
)
from sqlalchemy.orm import Mapped, mapped_column

from app.store.models.base import Base, Serial


class DocumentRow(Base):
    """A stored system or scenario set."""

    __tablename__ = "documents"
    __table_args__ = (Index("ix_documents_kind", "kind", "serial"), {"sqlite_autoincrement": True})

    serial: Mapped[int] = mapped_column(Serial, primary_key=True)
    id: Mapped[uuid.UUID] = mapped_column(unique=True)
    kind: Mapped[str]
    latest_version: Mapped[int]
    created_at: Mapped[datetime]


class VersionRow(Base):
    __tablename__ = "document_versions"

    document_id: Mapped[uuid.UUID] = mapped_column(
        ForeignKey("documents.id", ondelete="CASCADE"), primary_key=True
    )
    version: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str | None]
    # What a planner changed, when it was saved as part of a case.
    note: Mapped[str | None]
    created_at: Mapped[datetime]
    body: Mapped[str] = mapped_column(deferred=True)


class NamedCaseRow(Base):
    """A planner's case. It owns its two documents, which go only when it does."""

    __tablename__ = "cases"
    __table_args__ = ({"sqlite_autoincrement": True},)

    serial: Mapped[int] = mapped_column(Serial, primary_key=True)
    id: Mapped[uuid.UUID] = mapped_column(unique=True)
    name: Mapped[str]
    system_id: Mapped[uuid.UUID] = mapped_column(ForeignKey("documents.id"), unique=True)
    scenario_set_id: Mapped[uuid.UUID] = mapped_column(ForeignKey("documents.id"), unique=True)


class RecordRow(Base):
    """A stored policy or comparison. Unlike a document, it is never revised."""

    __tablename__ = "records"
    __table_args__ = (Index("ix_records_kind", "kind", "serial"), {"sqlite_autoincrement": True})

    serial: Mapped[int] = mapped_column(Serial, primary_key=True)
    id: Mapped[uuid.UUID] = mapped_column(unique=True)
    kind: Mapped[str]
    summary: Mapped[dict[str, Any]]
    created_at: Mapped[datetime]
    body: Mapped[str] = mapped_column(deferred=True)
