"""Queries on planners' cases."""

from collections.abc import Sequence
from uuid import UUID

from sqlalchemy import ColumnElement, and_, or_, select
from sqlalchemy.orm import Session, aliased

from app.store.models.documents import DocumentRow, NamedCaseRow, VersionRow

Found = tuple[NamedCaseRow, VersionRow, VersionRow]
"""A case, with the latest versions of its system and its scenario set."""


def newest(session: Session, *conditions: ColumnElement[bool], limit: int | None = None) -> list[Found]:
    """One statement, so that the two versions were the latest together."""
    versions = aliased(VersionRow), aliased(VersionRow)
    query = select(NamedCaseRow, *versions).select_from(NamedCaseRow)
    for link, version in zip((NamedCaseRow.system_id, NamedCaseRow.scenario_set_id), versions, strict=True):
        document = aliased(DocumentRow)
        is_latest = and_(version.document_id == document.id, version.version == document.latest_version)
        query = query.join(document, document.id == link).join(version, is_latest)
    query = query.where(*conditions).order_by(NamedCaseRow.serial.desc()).limit(limit)
    return [(case, system, scenario_set) for case, system, scenario_set in session.execute(query)]


def lock(session: Session, case_id: UUID) -> NamedCaseRow | None:
    return session.scalar(select(NamedCaseRow).where(NamedCaseRow.id == case_id).with_for_update())


def owner(session: Session, document_id: UUID) -> NamedCaseRow | None:
    owns = or_(NamedCaseRow.system_id == document_id, NamedCaseRow.scenario_set_id == document_id)
    return session.scalar(select(NamedCaseRow).where(owns))


def versions(session: Session, document_ids: Sequence[UUID]) -> Sequence[VersionRow]:
    """Oldest first, without their bodies."""
    query = select(VersionRow).where(VersionRow.document_id.in_(document_ids))
    return session.scalars(query.order_by(VersionRow.created_at, VersionRow.version)).all()
