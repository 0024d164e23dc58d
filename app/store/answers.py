"""Queries on the answers that are kept under idempotency keys."""

from datetime import datetime

from sqlalchemy import delete, select, tuple_
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.orm import Session

from app.store.models.integration import AnswerRow


def find(session: Session, owner: str, key: str, since: datetime) -> AnswerRow | None:
    row = session.get(AnswerRow, (owner, key))
    return row if row is not None and row.created_at >= since else None


def reserve(
    session: Session, owner: str, key: str, fingerprint: str, moment: datetime, since: datetime
) -> AnswerRow:
    """The key's row, locked; its body is empty if it is new. Waits for a transaction that has reserved it."""
    fresh = {"fingerprint": fingerprint, "created_at": moment, "body": ""}
    insert = sqlite.insert if session.get_bind().dialect.name == "sqlite" else postgresql.insert
    session.execute(
        insert(AnswerRow)
        .values(owner=owner, key=key, **fresh)
        .on_conflict_do_update(
            index_elements=["owner", "key"], set_=fresh, where=AnswerRow.created_at < since
        )
    )
    return session.get_one(AnswerRow, (owner, key))


def forget(session: Session, before: datetime) -> None:
    old = select(AnswerRow.owner, AnswerRow.key).where(AnswerRow.created_at < before)
    identity = tuple_(AnswerRow.owner, AnswerRow.key)
    session.execute(delete(AnswerRow).where(identity.in_(old.with_for_update(skip_locked=True))))
