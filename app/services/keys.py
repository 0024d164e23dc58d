"""API keys. Only a digest of each is stored, so a copy of the database opens nothing."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, get_args
from uuid import UUID, uuid4

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.model.base import Input, Name
from app.model.output import Output
from app.services.bodies import read_body
from app.services.errors import NotFoundError
from app.services.paging import page_of, position
from app.services.views import Page
from app.store.database import Database, now
from app.store.models.access import KeyRow

Role = Literal["read", "submit", "admin"]
ROLES: tuple[Role, ...] = get_args(Role)
"""Each may do all that those before it may."""


@dataclass(frozen=True)
class Caller:
    name: str
    role: Role
    key_id: UUID | None = None

    def may(self, needed: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(needed)


class KeyRequest(Input):
    name: Name
    """Whose it is. The record of who did what shows it."""
    role: Role


class Key(Output):
    id: UUID
    name: str
    role: Role
    created_at: datetime
    revoked_at: datetime | None


class NewKey(Key):
    secret: str
    """Send it as `Authorization: Bearer`. It is shown only this once."""


def digest(secret: str) -> str:
    """A secret is 256 random bits, so a slow or salted hash would add nothing."""
    return hashlib.sha256(secret.encode()).hexdigest()


def read_request(document: object) -> KeyRequest:
    return read_body(KeyRequest, document)


def create_key(database: Database, request: KeyRequest) -> NewKey:
    secret = new_secret()
    with database.write() as session:
        return NewKey(secret=secret, **add_key(session, request, secret).model_dump())


def new_secret() -> str:
    return f"headrace_{secrets.token_hex(32)}"


def add_key(session: Session, request: KeyRequest, secret: str) -> Key:
    row = KeyRow(id=uuid4(), digest=digest(secret), created_at=now(session), **request.model_dump())
    session.add(row)
    return _view(row)


def read_key(database: Database, key_id: UUID) -> Key:
    with database.read() as session:
        return _view(_found(session.scalar(select(KeyRow).where(KeyRow.id == key_id)), key_id))


def revoke_key(database: Database, key_id: UUID) -> Key:
    with database.write() as session:
        row = _found(session.scalar(select(KeyRow).where(KeyRow.id == key_id).with_for_update()), key_id)
        row.revoked_at = row.revoked_at or now(session)
    return _view(row)


def list_keys(database: Database, cursor: str | None, limit: int) -> Page[Key]:
    query = select(KeyRow).where(KeyRow.serial < position(cursor)).order_by(KeyRow.serial.desc())
    with database.read() as session:
        return page_of([(row.serial, _view(row)) for row in session.scalars(query.limit(limit + 1))], limit)


def callers(database: Database) -> dict[str, Caller | None]:
    """By digest, with None for a revoked key. It is empty only if no key was ever made."""
    query = select(KeyRow.digest, KeyRow.name, KeyRow.role, KeyRow.id, KeyRow.revoked_at)
    with database.read() as session:
        rows = session.execute(query).all()
    return {row.digest: None if row.revoked_at else Caller(row.name, row.role, row.id) for row in rows}


def _found(row: KeyRow | None, key_id: UUID) -> KeyRow:
    if row is None:
        raise NotFoundError(f"there is no key {key_id}")
    return row


def _view(row: KeyRow) -> Key:
    return Key.model_validate(row, from_attributes=True)
