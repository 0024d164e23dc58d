"""Stored systems and scenario sets. A version never changes once it is written."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from uuid import UUID, uuid4

from sqlalchemy.orm import Session

from app.model.base import Input
from app.model.checks import parse_scenario_set, parse_system
from app.model.scenario_set import ScenarioSet
from app.model.system import System
from app.services.conditions import require_match
from app.services.errors import ConflictError, NotFoundError
from app.services.idempotency import Write
from app.services.paging import page_of, position
from app.services.views import Page, Revision
from app.store import cases, documents
from app.store.database import Database, now
from app.store.models.documents import DocumentRow, VersionRow


class NoSuchVersionError(NotFoundError):
    pass


def to_json(document: Input) -> str:
    """Only the fields that were given, with assets in their order."""
    return json.dumps(document.model_dump(mode="json", exclude_unset=True), separators=(",", ":"))


@dataclass(frozen=True)
class Library:
    """All the documents of one kind."""

    kind: str
    """Their field in a case."""
    parse: Callable[[object], System | ScenarioSet]

    @property
    def noun(self) -> str:
        return self.kind.replace("_", " ")

    def check_new(self, document: object) -> Write[Revision]:
        checked = self.parse(document)
        body = to_json(checked)

        def write(session: Session) -> Revision:
            row = DocumentRow(id=uuid4(), kind=self.kind, latest_version=1, created_at=now(session))
            session.add(row)
            session.flush()
            return _add_version(session, row, checked.name, body)

        return write

    def revise(
        self, database: Database, document_id: UUID, document: object, if_match: str | None = None
    ) -> Revision:
        checked = self.parse(document)
        body = to_json(checked)
        with database.write() as session:
            row = self._lock(session, document_id, if_match)
            row.latest_version += 1
            return _add_version(session, row, checked.name, body)

    def read(self, database: Database, document_id: UUID, version: int | None = None) -> tuple[Revision, str]:
        """A version, by default the latest, and its JSON."""
        with database.read() as session:
            found = documents.find(session, self.kind, document_id, version)
        if found is None:
            raise self._missing(document_id)
        row, stored = found
        if stored is None:
            raise NoSuchVersionError(
                f"{self.noun} {document_id} has no version {version}; its latest is {row.latest_version}"
            )
        return _revision(row, stored), stored.body

    def page(self, database: Database, cursor: str | None, limit: int) -> Page[Revision]:
        with database.read() as session:
            found = documents.newest(session, self.kind, position(cursor), limit + 1)
        return page_of([(row.serial, _revision(row, stored)) for row, stored in found], limit)

    def delete(self, database: Database, document_id: UUID, if_match: str | None = None) -> None:
        with database.write() as session:
            row = self._lock(session, document_id, if_match)
            if case := cases.owner(session, document_id):
                raise ConflictError(
                    f"the {self.noun} belongs to the case '{case.name}'; delete that at /cases/{case.id}"
                )
            session.delete(row)

    def _lock(self, session: Session, document_id: UUID, if_match: str | None) -> DocumentRow:
        row = documents.lock(session, self.kind, document_id)
        if row is None:
            raise self._missing(document_id)
        require_match(if_match, row.latest_version, self.noun)
        return row

    def _missing(self, document_id: UUID) -> NotFoundError:
        return NotFoundError(f"there is no {self.noun} {document_id}")


SYSTEMS = Library("system", parse_system)
SCENARIO_SETS = Library("scenario_set", parse_scenario_set)


def _add_version(session: Session, row: DocumentRow, name: str | None, body: str) -> Revision:
    moment = row.created_at if row.latest_version == 1 else now(session)
    stored = VersionRow(
        document_id=row.id, version=row.latest_version, name=name, created_at=moment, body=body
    )
    session.add(stored)
    return _revision(row, stored)


def _revision(row: DocumentRow, stored: VersionRow) -> Revision:
    return Revision(
        id=row.id,
        version=stored.version,
        latest_version=row.latest_version,
        name=stored.name,
        created_at=row.created_at,
        revised_at=stored.created_at,
    )
