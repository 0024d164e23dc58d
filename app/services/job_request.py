"""What a client sends to queue a job."""

from typing import Annotated, Any, TypeVar
from uuid import UUID

from pydantic import Field, StringConstraints, ValidationError

from app.model.base import Input
from app.model.case import Case
from app.model.faults import Fault, faults_of
from app.planning.registry import AUTO

LARGEST_VERSION = 2**31 - 1
Version = Annotated[int, Field(strict=True, ge=1, le=LARGEST_VERSION)]
REFERENCE_FIELDS = ("system_id", "system_version", "scenario_set_id", "scenario_set_version")

MOST_LABELS = 20
LABEL_NAME, LABEL_VALUE = r"[A-Za-z0-9][A-Za-z0-9_./-]{0,62}", r"[^\x00-\x1f\x7f]{1,200}"
Labels = Annotated[
    dict[
        Annotated[str, StringConstraints(strict=True, pattern=f"^{LABEL_NAME}$")],
        Annotated[str, StringConstraints(strict=True, pattern=f"^{LABEL_VALUE}$")],
    ],
    Field(max_length=MOST_LABELS),
]


class CaseRequest(Input):
    """Either `case`, or `system_id` and `scenario_set_id`."""

    case: Case | None = None
    system_id: UUID | None = None
    system_version: Version | None = None
    """By default the latest."""
    scenario_set_id: UUID | None = None
    scenario_set_version: Version | None = None
    """By default the latest."""


class JobRequest(CaseRequest):
    """Either `case`, or `system_id` and `scenario_set_id`; and how to solve it."""

    method: str = Field(default=AUTO, strict=True)
    """One of those that `/v1/methods` lists."""
    options: dict[str, Any] = Field(default_factory=dict)
    """`/v1/methods` has each method's schema."""
    priority: int = Field(default=0, strict=True, ge=-100, le=100)
    """Of the jobs that wait, the highest starts first. It stops no job that is running."""
    labels: Labels = Field(default_factory=dict)
    """Names and values of your own, to find the job by."""
    warm_start_job_id: UUID | None = None
    """An earlier job, whose result's `dual_prices` become the option `start_prices`."""
    policy_id: UUID | None = None
    """The policy that `simulate` follows, or that `sddp` goes on training. A job's has the job's id."""
    final_values_from: UUID | None = None
    """A policy, whose water values at the end of this case's horizon become the case's `future_costs`."""


Request = TypeVar("Request", bound=CaseRequest)


def read_envelope(schema: type[Request], document: dict[str, object]) -> tuple[Request, list[Fault]]:
    """All but the case. Fields at fault are left out, so that the others can still be checked."""
    fields = {key: value for key, value in document.items() if key != "case"}
    faults = _source_faults({key for key, value in document.items() if value is not None})
    try:
        return schema.model_validate(fields), faults
    except ValidationError as error:
        faults += faults_of(error)
    sound = {key: value for key, value in fields.items() if _fits(schema, key, value)}
    return schema.model_validate(sound), faults


def _fits(schema: type[CaseRequest], key: str, value: object) -> bool:
    try:
        schema.model_validate({key: value})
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
