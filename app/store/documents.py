"""Queries on stored systems and scenario sets."""

from uuid import UUID

from sqlalchemy import and_, select
from sqlalchemy.orm import Session, undefer

from app.store.models.documents import DocumentRow, VersionRow


def lock(session: Session, kind: str, document_id: UUID) -> DocumentRow | None:
    query = select(DocumentRow).where(DocumentRow.kind == kind, DocumentRow.id == document_id)
    return session.scalar(query.with_for_update())


def find(
    session: Session, kind: str, document_id: UUID, version: int | None
) -> tuple[DocumentRow, VersionRow | None] | None:
    """By default the latest version. One statement, so that a delete cannot come in between."""
    wanted = VersionRow.version == (DocumentRow.latest_version if version is None else version)
    row = session.execute(
        select(DocumentRow, VersionRow)
        .outerjoin(VersionRow, and_(VersionRow.document_id == DocumentRow.id, wanted))
        .where(DocumentRow.kind == kind, DocumentRow.id == document_id)
        .options(undefer(VersionRow.body))
    ).first()
    return None if row is None else (row[0], row[1])


def newest(session: Session, kind: str, before: int, limit: int) -> list[tuple[DocumentRow, VersionRow]]:
    query = (
        select(DocumentRow, VersionRow)
        .join(VersionRow)
        .where(VersionRow.version == DocumentRow.latest_version)
        .where(DocumentRow.kind == kind, DocumentRow.serial < before)
        .order_by(DocumentRow.serial.desc())
        .limit(limit)
    )
    return [(document, version) for document, version in session.execute(query)]
