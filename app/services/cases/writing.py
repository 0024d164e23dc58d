"""Making, revising and deleting cases, each in one transaction."""

from datetime import datetime
from uuid import UUID, uuid4

from pydantic import ValidationError
from sqlalchemy import delete
from sqlalchemy.orm import Session

from app.model.base import Input, Name
from app.model.case import Case
from app.model.checks.wording import printable
from app.model.faults import Fault, InvalidInputError
from app.services.cases.reading import LIBRARIES, CaseInfo, case_view, find_case, no_such_case
from app.services.documents import to_json
from app.services.errors import StaleError
from app.services.idempotency import Write
from app.store import cases, documents
from app.store.database import Database, now
from app.store.models.documents import DocumentRow, NamedCaseRow, VersionRow

LONGEST_NOTE = 500


class _Named(Input):
    name: Name


def check_new_case(name: str, case: Case, note: str) -> Write[CaseInfo]:
    """`case` has been checked."""
    _check_name(name)
    bodies = _bodies(case)

    def write(session: Session) -> CaseInfo:
        moment = now(session)
        rows = [DocumentRow(id=uuid4(), kind=kind, latest_version=0, created_at=moment) for kind in bodies]
        session.add_all(rows)
        session.flush()
        for row in rows:
            _add_version(session, row, case, bodies[row.kind], note, moment)
        named = NamedCaseRow(id=uuid4(), name=name, system_id=rows[0].id, scenario_set_id=rows[1].id)
        session.add(named)
        return case_view(*find_case(session, named.id))

    return write


def revise_case(database: Database, case_id: UUID, stamp: str, case: Case, note: str) -> CaseInfo:
    """Only a document that differs gets a new version. `case` has been checked."""
    bodies = _bodies(case)
    with database.write() as session:
        rows = _lock(session, case_id)
        found = find_case(session, case_id)
        changed = [
            row for row, latest in zip(rows, found[1:], strict=True) if bodies[row.kind] != latest.body
        ]
        if changed and case_view(*found).stamp != stamp:
            raise StaleError("the case has been changed since this page was opened")
        moment = now(session)
        for row in changed:
            _add_version(session, row, case, bodies[row.kind], note, moment)
        return case_view(*find_case(session, case_id))


def rename_case(database: Database, case_id: UUID, name: str) -> None:
    _check_name(name)
    with database.write() as session:
        _lock(session, case_id)
        find_case(session, case_id)[0].name = name


def delete_case(database: Database, case_id: UUID) -> None:
    """With every version of its documents. Jobs and replans keep their own copy."""
    with database.write() as session:
        ids = [row.id for row in _lock(session, case_id)]
        session.execute(delete(NamedCaseRow).where(NamedCaseRow.id == case_id))
        session.execute(delete(DocumentRow).where(DocumentRow.id.in_(ids)))


def _check_name(name: str) -> None:
    try:
        _Named(name=name)
    except ValidationError:
        fault = Fault(path="name", message="must be one line of 1 to 200 characters")
        raise InvalidInputError([fault]) from None


def _bodies(case: Case) -> dict[str, str]:
    return {library.kind: to_json(getattr(case, library.kind)) for library in LIBRARIES}


def _add_version(
    session: Session, row: DocumentRow, case: Case, body: str, note: str, moment: datetime
) -> None:
    row.latest_version += 1
    words = {"name": getattr(case, row.kind).name, "note": printable(note, LONGEST_NOTE)}
    session.add(
        VersionRow(document_id=row.id, version=row.latest_version, created_at=moment, body=body, **words)
    )


def _lock(session: Session, case_id: UUID) -> list[DocumentRow]:
    """The documents too, since the API revises them without asking the case."""
    named = cases.lock(session, case_id)
    if named is None:
        raise no_such_case(case_id)
    ids = (named.system_id, named.scenario_set_id)
    rows = [documents.lock(session, each.kind, id) for each, id in zip(LIBRARIES, ids, strict=True)]
    return [row for row in rows if row is not None]
