"""Stored policies and comparisons: written once, then read, listed or deleted."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar
from uuid import UUID

from sqlalchemy.orm import Session

from app.services.errors import ConflictError, NotFoundError
from app.services.paging import page_of, position
from app.services.views import ComparisonInfo, Page, PolicyInfo, Record
from app.store import jobs, records
from app.store.database import Database, now
from app.store.models.documents import RecordRow

Info = TypeVar("Info", bound=Record)


@dataclass(frozen=True)
class Shelf(Generic[Info]):
    """All the records of one kind."""

    kind: str
    info: type[Info]

    def add(self, session: Session, record_id: UUID, summary: dict[str, Any], body: str) -> Info:
        row = RecordRow(id=record_id, kind=self.kind, summary=summary, created_at=now(session), body=body)
        session.add(row)
        return self._info(row)

    def read(self, database: Database, record_id: UUID) -> tuple[Info, str]:
        with database.read() as session:
            row = self.find(session, record_id)
            return self._info(row), row.body

    def find(self, session: Session, record_id: UUID) -> RecordRow:
        row = records.find(session, self.kind, record_id)
        if row is None:
            raise self._missing(record_id)
        return row

    def page(self, database: Database, cursor: str | None, limit: int) -> Page[Info]:
        with database.read() as session:
            found = records.newest(session, self.kind, position(cursor), limit + 1)
        return page_of([(row.serial, self._info(row)) for row in found], limit)

    def hold(self, session: Session, record_id: UUID) -> None:
        """Keeps it from being deleted until the transaction ends. Holders do not wait for each other."""
        if records.lock(session, self.kind, record_id, shared=True) is None:
            raise self._missing(record_id)

    def delete(self, database: Database, record_id: UUID) -> None:
        with database.write() as session:
            row = records.lock(session, self.kind, record_id, shared=False)
            if row is None:
                raise self._missing(record_id)
            if job := jobs.unfinished_with_policy(session, record_id):
                raise ConflictError(f"the job {job.id}, which is {job.status}, needs it", job.status)
            session.delete(row)

    def _info(self, row: RecordRow) -> Info:
        return self.info(id=row.id, created_at=row.created_at, **row.summary)

    def _missing(self, record_id: UUID) -> NotFoundError:
        return NotFoundError(f"there is no {self.kind} {record_id}")


POLICIES = Shelf("policy", PolicyInfo)
COMPARISONS = Shelf("comparison", ComparisonInfo)
