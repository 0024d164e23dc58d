"""API keys, the browsers signed in with them, and the record of who did what."""

import uuid
from datetime import datetime

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from app.store.models.base import NO_BACKUP, Base, Serial


class KeyRow(Base):
    """Never deleted: that there is any row at all is what closes the service."""

    __tablename__ = "api_keys"
    __table_args__ = ({"sqlite_autoincrement": True},)

    serial: Mapped[int] = mapped_column(Serial, primary_key=True)
    id: Mapped[uuid.UUID] = mapped_column(unique=True)
    name: Mapped[str]
    role: Mapped[str]
    digest: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[datetime]
    revoked_at: Mapped[datetime | None]


class SessionRow(Base):
    """Left out of a backup, so that restoring one signs nobody back in."""

    __tablename__ = "sessions"
    __table_args__ = (NO_BACKUP,)

    digest: Mapped[str] = mapped_column(primary_key=True)
    key_id: Mapped[uuid.UUID] = mapped_column(ForeignKey("api_keys.id"))
    ends_at: Mapped[datetime]


class ActionRow(Base):
    __tablename__ = "actions"
    __table_args__ = (Index("ix_actions_key_id", "key_id", "serial"), {"sqlite_autoincrement": True})

    serial: Mapped[int] = mapped_column(Serial, primary_key=True)
    at: Mapped[datetime]
    key_id: Mapped[uuid.UUID | None]
    caller: Mapped[str]
    address: Mapped[str | None]
    method: Mapped[str]
    path: Mapped[str]
    status: Mapped[int | None]
    location: Mapped[str | None]
