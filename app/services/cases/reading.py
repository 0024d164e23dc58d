"""Finding cases, and reading their versions and jobs."""

import json
from datetime import datetime
from itertools import groupby
from typing import Any
from uuid import UUID

from sqlalchemy.orm import Session

from app.model.case import Case
from app.model.checks import parse_case
from app.model.checks.wording import shown
from app.model.output import Output
from app.services.documents import SCENARIO_SETS, SYSTEMS
from app.services.errors import NotFoundError
from app.services.listing import JobFilter, list_jobs
from app.services.paging import page_of, position
from app.services.views import Job, Page
from app.store import cases
from app.store.database import Database
from app.store.models.documents import NamedCaseRow, VersionRow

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


def read_info(database: Database, case_id: UUID) -> CaseInfo:
    with database.read() as session:
        return case_view(*find_case(session, case_id))


def read_version(database: Database, info: CaseInfo, stamp: str) -> CaseInfo:
    if stamp == info.stamp:
        return info
    for version in list_versions(database, info):
        if version.stamp == stamp:
            return version
    raise NotFoundError(f"the case has no version {shown(stamp)}")


def read_document(database: Database, info: CaseInfo) -> dict[str, Any]:
    """That version as JSON data, for the caller to keep."""
    _, system = SYSTEMS.read(database, info.system_id, info.system_version)
    _, scenario_set = SCENARIO_SETS.read(database, info.scenario_set_id, info.scenario_set_version)
    return {"format_version": 1, "system": json.loads(system), "scenario_set": json.loads(scenario_set)}


def load_case(database: Database, info: CaseInfo) -> Case:
    """Raises `InvalidInputError` if the two documents no longer fit each other."""
    return parse_case(read_document(database, info))


def join_documents(database: Database, system_id: UUID, scenario_set_id: UUID) -> Case:
    """A new case takes copies, so that a planner's edits never reach what another system stored."""
    ids = zip(LIBRARIES, (system_id, scenario_set_id), strict=True)
    parts = {library.kind: json.loads(library.read(database, id)[1]) for library, id in ids}
    return parse_case({"format_version": 1, **parts})


def list_cases(database: Database, cursor: str | None, limit: int, containing: str = "") -> Page[CaseInfo]:
    conditions = [NamedCaseRow.serial < position(cursor)]
    if containing:
        conditions.append(NamedCaseRow.name.icontains(containing.replace("\0", ""), autoescape=True))
    with database.read() as session:
        found = cases.newest(session, *conditions, limit=limit + 1)
    return page_of([(each[0].serial, case_view(*each)) for each in found], limit)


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


def find_case(session: Session, case_id: UUID) -> cases.Found:
    found = cases.newest(session, NamedCaseRow.id == case_id)
    if not found:
        raise no_such_case(case_id)
    return found[0]


def no_such_case(case_id: UUID) -> NotFoundError:
    return NotFoundError(f"there is no case {case_id}")


def case_view(named: NamedCaseRow, system: VersionRow, scenario_set: VersionRow) -> CaseInfo:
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
