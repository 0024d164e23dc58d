"""From a request to a queued job, or to the list of all that is wrong with it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from uuid import UUID

from sqlalchemy.orm import Session

from app.model.case import Case
from app.model.faults import Fault, InvalidInputError, collected
from app.model.policy import Policy
from app.planning.policies.deciding import decision_case, parse_decision
from app.planning.policies.final_values import with_final_values
from app.planning.registry import SIMULATE, Admission, admit, request_faults, warm_started
from app.planning.size import Size
from app.services.documents import to_json
from app.services.errors import ConflictError, NotFoundError
from app.services.idempotency import Write
from app.services.job_request import JobRequest
from app.services.jobs import queue
from app.services.limits import check_model, check_queue
from app.services.policies import load_policy
from app.services.records import POLICIES
from app.services.results import read_result
from app.services.settings import Settings
from app.services.sources import Source, read_request
from app.services.views import Job
from app.store.database import Database

WARM_START = "warm_start_job_id"
SHORT_VARIABLES, SHORT_ON_OFF_DECISIONS = 200_000, 50_000


@dataclass(frozen=True)
class CheckedJob:
    """A job that may run. Checking takes time and needs no transaction; queueing is quick and does."""

    body: str
    columns: Mapping[str, object]
    labels: Mapping[str, str]
    policy_id: UUID | None = None

    @classmethod
    def of(cls, case: Case, admission: Admission, request: JobRequest, **pins: object) -> "CheckedJob":
        columns = {
            "method": admission.method.name,
            "method_reason": admission.reason,
            # Only those given: a method may treat an option left out differently from one at its default.
            "options": admission.options.model_dump(mode="json", exclude_unset=True),
            "subject": case.system.name,
            "short_size": short_size(admission.size),
            "priority": request.priority,
            "final_values_from": request.final_values_from,
        }
        return cls(to_json(case), columns | pins, request.labels, request.policy_id)

    def queue(
        self, session: Session, labels: Mapping[str, str] | None = None, batch_id: UUID | None = None
    ) -> Job:
        """`labels` join the request's own. Raises `InvalidInputError` if the policy has gone meanwhile."""
        if self.policy_id is not None:
            with _named("policy_id"):
                POLICIES.hold(session, self.policy_id)
        return queue(
            session,
            self.body,
            labels={**self.labels, **(labels or {})},
            batch_id=batch_id,
            policy_id=self.policy_id,
            **self.columns,
        )

    def if_there_is_room(self, settings: Settings) -> Write[Job]:
        """How a client's job is queued."""

        def write(session: Session) -> Job:
            check_queue(session, settings)
            return self.queue(session)

        return write


def check_job(database: Database, document: object, settings: Settings | None = None) -> CheckedJob:
    """Takes the body of `POST /v1/jobs`. With `settings`, the limit on a model's size applies."""
    request, source, faults = read_request(database, JobRequest, document)
    if source is None or any(fault.path in ("method", "policy_id") for fault in faults):
        raise InvalidInputError(faults + request_faults(request.method, request.options))
    return check_against(database, source, request, settings, faults)


def check_against(
    database: Database, source: Source, request: JobRequest, settings: Settings | None, faults: list[Fault]
) -> CheckedJob:
    """Raises `InvalidInputError` with these faults and any more."""
    if settings is not None:
        try:
            check_model(source.case, settings)
        except InvalidInputError as error:
            raise InvalidInputError(faults + error.under("case").faults) from None
    case, admission = _admitted(database, source.case, request, faults)
    return CheckedJob.of(case, admission, request, **source.pins)


def check_decision(database: Database, policy_id: UUID, document: object) -> CheckedJob:
    """Asks a policy what to do now. The answer takes a solver, so it is a job: one stage of `simulate`."""
    policy = load_policy(database, policy_id)
    case = decision_case(policy, parse_decision(document))
    return CheckedJob.of(case, admit(case, SIMULATE, {}, policy), JobRequest(policy_id=policy_id))


def short_size(size: Size) -> int | None:
    """A guess that costs little when it is wrong: see `short_job_seconds` in the manual."""
    weighed = max(size.tree_variables, size.on_off_decisions * SHORT_VARIABLES // SHORT_ON_OFF_DECISIONS)
    return weighed if weighed <= SHORT_VARIABLES else None


def _admitted(
    database: Database, case: Case, request: JobRequest, faults: list[Fault]
) -> tuple[Case, Admission]:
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
