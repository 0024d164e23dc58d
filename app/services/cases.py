"""A planner's case: a name for one stored system and one stored scenario set, which change together.

The two are ordinary documents, so the API may revise them too, even until they no longer fit each other.
"""

import json
from collections.abc import Collection
from datetime import datetime
from itertools import groupby
from typing import Any
from uuid import UUID, uuid4

from pydantic import ValidationError
from sqlalchemy import delete
from sqlalchemy.orm import Session

from app.model.base import Input, Name
from app.model.case import Case
from app.model.checks import parse_case
from app.model.checks.wording import shown
from app.model.faults import Fault, InvalidInputError
from app.model.output import Output
from app.services.documents import SCENARIO_SETS, SYSTEMS, to_json
from app.services.errors import NotFoundError, StaleError
from app.services.idempotency import Write
from app.services.listing import JobFilter, list_jobs
from app.services.paging import page_of, position
from app.services.views import Job, Page
from app.store import cases, documents
from app.store.database import Database, now
from app.store.models.documents import DocumentRow, NamedCaseRow, VersionRow

LIBRARIES = (SYSTEMS, SCENARIO_SETS)


class CaseVersion(Output):
    system_version: int
    scenario_set_version: int
    revised_at: datetime
    note: str | None
    """What was changed. None if that was done through the API."""

    @property
    def stamp(self) -> str:
        """Names the version. An edit hands back the stamp of what it began from."""
        return f"{self.system_version}.{self.scenario_set_version}"


class CaseInfo(CaseVersion):
    id: UUID
    name: str
    system_id: UUID
    scenario_set_id: UUID

    @property
    def pins(self) -> dict[str, object]:
        """The fields of a job's request that run this very version."""
        fields = {"system_id", "system_version", "scenario_set_id", "scenario_set_version"}
        return self.model_dump(mode="json", include=fields)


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
        return _info(*_find(session, named.id))

    return write


def create_case(database: Database, name: str, case: Case, note: str = "Made") -> CaseInfo:
    write = check_new_case(name, case, note)
    with database.write() as session:
        return write(session)


def read_info(database: Database, case_id: UUID) -> CaseInfo:
    with database.read() as session:
        return _info(*_find(session, case_id))


def read_document(database: Database, info: CaseInfo) -> dict[str, Any]:
    """That version as JSON data, for the caller to keep."""
    _, system = SYSTEMS.read(database, info.system_id, info.system_version)
    _, scenario_set = SCENARIO_SETS.read(database, info.scenario_set_id, info.scenario_set_version)
    return {"format_version": 1, "system": json.loads(system), "scenario_set": json.loads(scenario_set)}


def load_case(database: Database, info: CaseInfo) -> Case:
    """Raises `InvalidInputError` if the two documents no longer fit each other."""
    return parse_case(read_document(database, info))


def revise_case(database: Database, case_id: UUID, stamp: str, case: Case, note: str) -> CaseInfo:
    """Only a document that differs gets a new version. `case` has been checked."""
    bodies = _bodies(case)
    with database.write() as session:
        rows = _lock(session, case_id)
        found = _find(session, case_id)
        changed = [
            row for row, latest in zip(rows, found[1:], strict=True) if bodies[row.kind] != latest.body
        ]
        if changed and _info(*found).stamp != stamp:
            raise StaleError("the case has been changed since this page was opened")
        moment = now(session)
        for row in changed:
            _add_version(session, row, case, bodies[row.kind], note, moment)
        return _info(*_find(session, case_id))


def rename_case(database: Database, case_id: UUID, name: str) -> None:
    _check_name(name)
    with database.write() as session:
        _lock(session, case_id)
        _find(session, case_id)[0].name = name


def join_documents(database: Database, system_id: UUID, scenario_set_id: UUID) -> Case:
    """A new case takes copies, so that a planner's edits never reach what another system stored."""
    ids = zip(LIBRARIES, (system_id, scenario_set_id), strict=True)
    parts = {library.kind: json.loads(library.read(database, id)[1]) for library, id in ids}
    return parse_case({"format_version": 1, **parts})


def delete_case(database: Database, case_id: UUID) -> None:
    """With every version of its documents. Jobs and replans keep their own copy."""
    with database.write() as session:
        ids = [row.id for row in _lock(session, case_id)]
        session.execute(delete(NamedCaseRow).where(NamedCaseRow.id == case_id))
        session.execute(delete(DocumentRow).where(DocumentRow.id.in_(ids)))


def list_cases(database: Database, cursor: str | None, limit: int, containing: str = "") -> Page[CaseInfo]:
    conditions = [NamedCaseRow.serial < position(cursor)]
    if containing:
        conditions.append(NamedCaseRow.name.icontains(containing.replace("\0", ""), autoescape=True))
    with database.read() as session:
        found = cases.newest(session, *conditions, limit=limit + 1)
    return page_of([(each[0].serial, _info(*each)) for each in found], limit)


def cases_of(database: Database, jobs: Collection[Job]) -> dict[UUID, CaseInfo]:
    """By the job's id, the case that it ran, as that is now. Jobs of no case are left out."""
    with database.read() as session:
        found = cases.newest(session, NamedCaseRow.system_id.in_({job.system_id for job in jobs} - {None}))
    infos: dict[object, CaseInfo] = {
        (each[0].system_id, each[0].scenario_set_id): _info(*each) for each in found
    }
    return {job.id: info for job in jobs if (info := infos.get((job.system_id, job.scenario_set_id)))}


def list_case_jobs(database: Database, info: CaseInfo, cursor: str | None, limit: int) -> Page[Job]:
    wanted = JobFilter(system_id=info.system_id, scenario_set_id=info.scenario_set_id)
    return list_jobs(database, wanted, cursor, limit)


def list_versions(database: Database, info: CaseInfo) -> list[CaseInfo]:
    """The case as it was after each change, newest first."""
    fields = {info.system_id: "system_version", info.scenario_set_id: "scenario_set_version"}
    with database.read() as session:
        rows = cases.versions(session, list(fields))
    history = [info]
    for moment, together in groupby(rows, lambda row: row.created_at):
        saved = list(together)
        numbers = {fields[row.document_id]: row.version for row in saved}
        history.append(
            history[-1].model_copy(update={"revised_at": moment, "note": saved[0].note, **numbers})
        )
    return history[:0:-1]


def read_version(database: Database, info: CaseInfo, stamp: str) -> CaseInfo:
    if stamp == info.stamp:
        return info
    for version in list_versions(database, info):
        if version.stamp == stamp:
            return version
    raise NotFoundError(f"the case has no version {shown(stamp)}")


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
    name = getattr(case, row.kind).name
    session.add(
        VersionRow(
            document_id=row.id, version=row.latest_version, name=name, note=note, created_at=moment, body=body
        )
    )


def _lock(session: Session, case_id: UUID) -> list[DocumentRow]:
    """The documents too, since the API revises them without asking the case."""
    named = cases.lock(session, case_id)
    if named is None:
        raise _missing(case_id)
    ids = (named.system_id, named.scenario_set_id)
    rows = [documents.lock(session, each.kind, id) for each, id in zip(LIBRARIES, ids, strict=True)]
    return [row for row in rows if row is not None]


def _find(session: Session, case_id: UUID) -> cases.Found:
    found = cases.newest(session, NamedCaseRow.id == case_id)
    if not found:
        raise _missing(case_id)
    return found[0]


def _missing(case_id: UUID) -> NotFoundError:
    return NotFoundError(f"there is no case {case_id}")


def _info(named: NamedCaseRow, system: VersionRow, scenario_set: VersionRow) -> CaseInfo:
    last = max(system, scenario_set, key=lambda version: version.created_at)
    return CaseInfo(
        id=named.id,
        name=named.name,
        system_id=named.system_id,
        system_version=system.version,
        scenario_set_id=named.scenario_set_id,
        scenario_set_version=scenario_set.version,
        revised_at=last.created_at,
        note=last.note,
    )
