"""From a request to a queued job, or to the list of all that is wrong with it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from uuid import UUID

from app.formats.pglib import is_pglib
from app.model.case import Case
from app.model.checks import parse_case
from app.model.faults import Fault, InvalidInputError, collected
from app.model.policy import Policy
from app.planning.policies.deciding import decision_case, parse_decision
from app.planning.policies.final_values import with_final_values
from app.planning.registry import SIMULATE, Admission, admit, request_faults, warm_started
from app.planning.size import Size
from app.services.documents import SCENARIO_SETS, SYSTEMS, NoSuchVersionError, to_json
from app.services.errors import ConflictError, NotFoundError
from app.services.job_request import JobRequest, read_envelope
from app.services.jobs import queue
from app.services.policies import load_policy
from app.services.records import POLICIES
from app.services.results import read_result
from app.services.views import Job
from app.store.database import Database

WARM_START = "warm_start_job_id"
SHORT_VARIABLES, SHORT_ON_OFF_DECISIONS = 200_000, 50_000


def submit(database: Database, document: object) -> Job:
    if not isinstance(document, dict):
        raise InvalidInputError([Fault(path="", message="must be a JSON object")])
    request, faults = read_envelope(document)
    case = None
    pins: dict[str, object] = {}
    with collected(faults):
        if document.get("case") is not None:
            case = _inline_case(document["case"])
        elif request.system_id and request.scenario_set_id:
            case, pins = _stored_case(database, request)
    if case is None or any(fault.path in ("method", "policy_id") for fault in faults):
        raise InvalidInputError(faults + request_faults(request.method, request.options))
    case, admission = _admitted(database, case, request, faults)
    with _named("policy_id"):
        return _queue(
            database,
            case,
            admission,
            request.policy_id,
            priority=request.priority,
            final_values_from=request.final_values_from,
            **pins,
        )


def submit_decision(database: Database, policy_id: UUID, document: object) -> Job:
    """Asks a policy what to do now. The answer takes a solver, so it is a job: one stage of `simulate`."""
    policy = load_policy(database, policy_id)
    case = decision_case(policy, parse_decision(document))
    return _queue(database, case, admit(case, SIMULATE, {}, policy), policy_id)


def _queue(
    database: Database, case: Case, admission: Admission, policy_id: UUID | None, **pins: object
) -> Job:
    body = to_json(case)
    with database.write() as session:
        if policy_id is not None:
            POLICIES.hold(session, policy_id)
        return queue(
            session,
            body,
            method=admission.method.name,
            method_reason=admission.reason,
            # Only those given: a method may treat an option left out differently from one set to its default.
            options=admission.options.model_dump(mode="json", exclude_unset=True),
            policy_id=policy_id,
            is_short=_looks_short(admission.size),
            **pins,
        )


def _looks_short(size: Size) -> bool:
    """A guess that costs little when it is wrong: see `short_job_seconds` in the manual."""
    return size.tree_variables <= SHORT_VARIABLES and size.on_off_decisions <= SHORT_ON_OFF_DECISIONS


def _admitted(
    database: Database, case: Case, request: JobRequest, faults: list[Fault]
) -> tuple[Case, Admission]:
    """Raises `InvalidInputError` with these faults and any more."""
    options = request.options
    with collected(faults):
        options = _warm_options(database, case, request)
    with collected(faults):
        case = _with_final_values(database, case, request.final_values_from)
    with collected(faults):
        policy = _policy(database, request.policy_id, "policy_id")
        try:
            admission = admit(case, request.method, options, policy)
        except InvalidInputError as error:
            raise error.renamed("policy", "policy_id") from None
    if faults:
        raise InvalidInputError(faults)
    return case, admission


@contextmanager
def _named(field: str) -> Iterator[None]:
    """What a field of the body names must exist; if it does not, the fault is the field's."""
    try:
        yield
    except NotFoundError as error:
        raise InvalidInputError([Fault(path=field, message=str(error))]) from None


def _policy(database: Database, policy_id: UUID | None, field: str) -> Policy | None:
    with _named(field):
        return None if policy_id is None else load_policy(database, policy_id)


def _with_final_values(database: Database, case: Case, policy_id: UUID | None) -> Case:
    """The job keeps the values in its case, so it needs nothing more of the policy."""
    policy = _policy(database, policy_id, "final_values_from")
    try:
        return case if policy is None else with_final_values(case, policy)
    except InvalidInputError as error:
        raise error.under("final_values_from") from None


def _warm_options(database: Database, case: Case, request: JobRequest) -> dict[str, object]:
    """The job keeps the prices among its options, so it needs nothing more of the earlier one."""
    if request.warm_start_job_id is None:
        return request.options
    try:
        earlier = read_result(database, request.warm_start_job_id)
    except (NotFoundError, ConflictError) as error:
        raise InvalidInputError([Fault(path=WARM_START, message=f"gives no result: {error}")]) from None
    return warm_started(case, request.method, request.options, earlier, WARM_START)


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
