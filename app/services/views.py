"""What the service tells its clients."""

from datetime import datetime, timedelta
from typing import Annotated, Any, Generic, Literal, TypeVar
from uuid import UUID

from pydantic import BeforeValidator, ConfigDict, Field

from app.model.output import Output
from app.model.policy import Policy
from app.model.result import FailureKind, Progress, Violation
from app.model.timeline import Timeline

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
FINAL_STATUSES = ("succeeded", "failed", "cancelled")

GENERATION = "scenarios"
"""Stands as the method of a job that only follows a recipe."""
MPS = "mps"
"""Stands as the method of a job that only writes the extensive form."""
NO_PLAN = {GENERATION: "scenarios", MPS: "an MPS file"}

Item = TypeVar("Item")


class JobError(Output):
    """Why a job has no result."""

    kind: Literal[FailureKind, "solver_crashed", "memory_limit", "attempts_exhausted"]
    message: str
    violations: list[Violation] = Field(default_factory=list)


class JobState(Output):
    """The data of a `status` event."""

    status: Status
    attempts: int
    """How often the job has been started, leaving out starts that a clean shutdown handed back."""
    error: JobError | None
    has_result: bool


class Job(JobState):
    id: UUID
    method: str
    """As chosen, so never `auto`. A job that only follows a recipe has `scenarios`, and an export `mps`."""
    method_reason: str | None
    """Why `auto` chose the method."""
    options: dict[str, Any]
    """As given. The result's also hold the defaults."""
    priority: int
    labels: Annotated[dict[str, str], BeforeValidator(lambda labels: labels or {})]
    batch_id: UUID | None
    progress: Progress | None
    cancel_requested: bool
    created_at: datetime
    started_at: datetime | None
    """Of the latest attempt."""
    finished_at: datetime | None
    system_id: UUID | None
    """Null, like the three that follow, when the case came with the request."""
    system_version: int | None
    scenario_set_id: UUID | None
    scenario_set_version: int | None
    policy_id: UUID | None
    """The policy that it follows, or goes on training."""
    final_values_from: UUID | None
    """The policy that gave its final water values."""
    has_policy: bool
    """Whether it left a policy, which is stored under the job's id."""
    has_scenarios: bool
    """Whether it followed a recipe, and kept what that yielded."""


class Revision(Output):
    """One version of a stored system or scenario set."""

    id: UUID
    version: int
    """Counted from one."""
    latest_version: int
    name: str | None
    created_at: datetime
    """Of the first version."""
    revised_at: datetime
    """Of this version."""


class Record(Output):
    id: UUID
    created_at: datetime


class PolicySummary(Output):
    method: str
    system_name: str | None
    start: datetime
    """Of the horizon that it was learned on."""
    end: datetime

    @classmethod
    def of(cls, policy: Policy) -> "PolicySummary":
        timeline = Timeline.of(policy.case.scenario_set.horizon)
        end = timeline.start + timedelta(seconds=round(3600 * timeline.elapsed_hours[-1], 3))
        return cls(method=policy.method, system_name=policy.case.system.name, start=timeline.start, end=end)


class PolicyInfo(PolicySummary, Record):
    """A stored policy, without its contents."""


class ComparisonInfo(Record):
    """A stored comparison, without its contents."""

    name: str | None
    job_ids: list[UUID]


class Page(Output, Generic[Item]):
    # For each `Page[...]` pydantic would search the whole stack for docstrings, which slows every start.
    model_config = ConfigDict(use_attribute_docstrings=False)

    items: list[Item]
    next: str | None = Field(description="Send it as `cursor` to get the next page. Null on the last.")


class TablePage(Output):
    columns: list[str]
    items: list[dict[str, Any]]
    total: int
    """The rows in the whole table."""
    next: int | None
    """Send it as `offset` to get the next page. Null on the last."""


class MethodInfo(Output):
    name: str
    summary: str
    uncertainty: list[str]
    """The kinds that it takes."""
    options_schema: dict[str, Any]
    """A JSON Schema. `auto` also takes the options of the method that it picks."""
