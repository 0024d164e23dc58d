"""Browsers that are signed in. A session stands for a key, and only a digest of its secret is stored."""

import secrets
from datetime import timedelta
from uuid import UUID

from sqlalchemy import delete, select

from app.services.keys import Caller, digest
from app.store.database import Database, now
from app.store.models.access import KeyRow, SessionRow

LIFE = timedelta(hours=12)
MOST_FOR_A_KEY = 100


def begin(database: Database, key_id: UUID) -> str:
    """Gives the secret. Sessions that have run out go, and so do a key's oldest if it has too many."""
    secret = secrets.token_urlsafe(32)
    newest = select(SessionRow.digest).where(SessionRow.key_id == key_id).order_by(SessionRow.ends_at.desc())
    with database.write() as session:
        moment = now(session)
        surplus = SessionRow.digest.in_(newest.offset(MOST_FOR_A_KEY - 1))
        session.execute(delete(SessionRow).where((SessionRow.ends_at <= moment) | surplus))
        session.add(SessionRow(digest=digest(secret), key_id=key_id, ends_at=moment + LIFE))
    return secret


def end(database: Database, secret: str) -> None:
    with database.write() as session:
        session.execute(delete(SessionRow).where(SessionRow.digest == digest(secret)))


def signed_in(database: Database) -> dict[str, Caller]:
    """By digest."""
    query = select(SessionRow.digest, KeyRow.name, KeyRow.role, KeyRow.id).join_from(SessionRow, KeyRow)
    with database.read() as session:
        rows = session.execute(
            query.where(SessionRow.ends_at > now(session), KeyRow.revoked_at.is_(None))
        ).all()
    return {row.digest: Caller(row.name, row.role, row.id) for row in rows}
