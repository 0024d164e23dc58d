"""From a request to a queued job, or to the list of all that is wrong with it."""

import json
from typing import Annotated, Any
from uuid import UUID, uuid4

from pydantic import Field, ValidationError

from app.formats.pglib import is_pglib
from app.model.base import Input
from app.model.case import Case
from app.model.checks import parse_case
from app.model.faults import Fault, InvalidInputError, faults_of
from app.planning.registry import AUTO, Admission, admit, request_faults, warm_started
from app.services.documents import SCENARIO_SETS, SYSTEMS, NoSuchVersionError, to_json
from app.services.errors import ConflictError, NotFoundError
from app.services.jobs import job_view, set_status
from app.services.results import read_result
from app.services.views import Job
from app.store import jobs
from app.store.database import Database, now
from app.store.models import JobRow

LARGEST_VERSION = 2**31 - 1
Version = Annotated[int, Field(strict=True, ge=1, le=LARGEST_VERSION)]
REFERENCE_FIELDS = ("system_id", "system_version", "scenario_set_id", "scenario_set_version")
WARM_START = "warm_start_job_id"


class JobRequest(Input):
    """Either `case`, or `system_id` and `scenario_set_id`."""

    case: Case | None = None
    system_id: UUID | None = None
    system_version: Version | None = None
    """By default the latest."""
    scenario_set_id: UUID | None = None
    scenario_set_version: Version | None = None
    """By default the latest."""
    method: str = Field(default=AUTO, strict=True)
    """One of those that `/v1/methods` lists."""
    options: dict[str, Any] = Field(default_factory=dict)
    """`/v1/methods` has each method's schema."""
    warm_start_job_id: UUID | None = None
    """An earlier job, whose result's `dual_prices` become the option `start_prices`."""


def submit(database: Database, document: object) -> Job:
    """Writes the job's row. A `Sweeper` then sends its id, so a dead broker cannot fail a submission."""
    case, admission, pins = _check(database, document)
    body = to_json(case)
    with database.write() as session:
        job = JobRow(
            id=uuid4(),
            status="queued",
            method=admission.method.name,
            method_reason=admission.reason,
            # Only those given: a method may treat an option left out differently from one set to its default.
            options=admission.options.model_dump(mode="json", exclude_unset=True),
            created_at=now(session),
            **pins,
        )
        jobs.add(session, job, body)
        set_status(session, job, "queued")
        return job_view(job)


def _check(database: Database, document: object) -> tuple[Case, Admission, dict[str, object]]:
    if not isinstance(document, dict):
        raise InvalidInputError([Fault(path="", message="must be a JSON object")])
    request, faults = _read_envelope(document)
    case = None
    pins: dict[str, object] = {}
    try:
        if document.get("case") is not None:
            case = _inline_case(document["case"])
        elif request.system_id and request.scenario_set_id:
            case, pins = _stored_case(database, request)
    except InvalidInputError as error:
        faults += error.faults
    if case is None or any(fault.path == "method" for fault in faults):
        raise InvalidInputError(faults + request_faults(request.method, request.options))
    options = request.options
    try:
        options = _warm_options(database, case, request)
    except InvalidInputError as error:
        faults += error.faults
    try:
        admission = admit(case, request.method, options)
    except InvalidInputError as error:
        raise InvalidInputError(faults + error.faults) from None
    if faults:
        raise InvalidInputError(faults)
    return case, admission, pins


def _warm_options(database: Database, case: Case, request: JobRequest) -> dict[str, object]:
    """The job keeps the prices among its options, so it needs nothing more of the earlier one."""
    if request.warm_start_job_id is None:
        return request.options
    try:
        earlier = read_result(database, request.warm_start_job_id)
    except (NotFoundError, ConflictError) as error:
        raise InvalidInputError([Fault(path=WARM_START, message=f"gives no result: {error}")]) from None
    return warm_started(case, request.method, request.options, earlier, WARM_START)


def _read_envelope(document: dict[str, object]) -> tuple[JobRequest, list[Fault]]:
    """All but the case. Fields at fault are left out, so that the others can still be checked."""
    fields = {key: value for key, value in document.items() if key != "case"}
    faults = _source_faults({key for key, value in document.items() if value is not None})
    try:
        return JobRequest.model_validate(fields), faults
    except ValidationError as error:
        faults += faults_of(error)
    sound = {
        key: value for key, value in fields.items() if key in JobRequest.model_fields and _fits(key, value)
    }
    return JobRequest.model_validate(sound), faults


def _fits(key: str, value: object) -> bool:
    try:
        JobRequest.model_validate({key: value})
    except ValidationError:
        return False
    return True


def _source_faults(given: set[str]) -> list[Fault]:
    if "case" in given:
        return [
            Fault(path=key, message="cannot be given with case") for key in REFERENCE_FIELDS if key in given
        ]
    if given.isdisjoint(REFERENCE_FIELDS):
        return [Fault(path="case", message="give a case, or system_id and scenario_set_id")]
    missing = [key for key in ("system_id", "scenario_set_id") if key not in given]
    return [Fault(path=key, message="is required when no case is given") for key in missing]


def _inline_case(document: object) -> Case:
    if is_pglib(document):
        message = (
            "is a pglib-uc file; make a case of it with `headrace import pglib`, or use `headrace submit`"
        )
        raise InvalidInputError([Fault(path="case", message=message)])
    try:
        return parse_case(document)
    except InvalidInputError as error:
        raise error.under("case") from None


def _stored_case(database: Database, request: JobRequest) -> tuple[Case, dict[str, object]]:
    document: dict[str, object] = {"format_version": 1}
    pins: dict[str, object] = {}
    faults = []
    for library in (SYSTEMS, SCENARIO_SETS):
        id_field, version_field = f"{library.kind}_id", f"{library.kind}_version"
        try:
            revision, body = library.read(
                database, getattr(request, id_field), getattr(request, version_field)
            )
        except NotFoundError as error:
            path = version_field if isinstance(error, NoSuchVersionError) else id_field
            faults.append(Fault(path=path, message=str(error)))
        else:
            document[library.kind] = json.loads(body)
            pins |= {id_field: revision.id, version_field: revision.version}
    if faults:
        raise InvalidInputError(faults)
    return parse_case(document), pins
