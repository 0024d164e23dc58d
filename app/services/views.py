"""What the service tells its clients."""

from datetime import datetime
from typing import Any, Generic, Literal, TypeVar
from uuid import UUID

from pydantic import Field

from app.model.output import Output
from app.model.result import FailureKind, Progress, Violation

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
FINAL_STATUSES = ("succeeded", "failed", "cancelled")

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
    """As chosen, so never `auto`."""
    method_reason: str | None
    """Why `auto` chose the method."""
    options: dict[str, Any]
    """As given. The result's also hold the defaults."""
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


class Page(Output, Generic[Item]):
    items: list[Item]
    next: str | None
    """Send it as `cursor` to get the next page. Null on the last."""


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
