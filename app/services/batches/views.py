"""Batches, as clients send and see them."""

from datetime import datetime
from typing import Any, Literal
from uuid import UUID

from pydantic import Field

from app.model.base import Input, Name
from app.model.comparison import DEFAULT_LEVEL
from app.model.output import Output
from app.services.comparisons import MOST_JOBS
from app.services.job_request import JobRequest
from app.services.views import JobError, Record, Status


class Variant(Input):
    """With only a name, it is the base itself."""

    name: Name
    patch: dict[str, Any] = Field(default_factory=dict)
    """A JSON Merge Patch (RFC 7396) of the base's case."""
    method: str | None = Field(default=None, strict=True)
    """In place of the base's."""
    options: dict[str, Any] = Field(default_factory=dict)
    """A JSON Merge Patch of the base's options."""
    policy_id: UUID | None = None
    """In place of the base's."""


class BatchEnvelope(Input):
    name: Name | None = None
    variants: list[Variant] = Field(min_length=2, max_length=MOST_JOBS)
    """A job is run for each. The first is the baseline."""
    level: float = Field(default=DEFAULT_LEVEL, strict=True, gt=0, lt=1)
    """Of the VaR and the CVaR."""


class BatchRequest(BatchEnvelope):
    base: JobRequest


class BatchJob(Output):
    name: str
    """Of its variant."""
    id: UUID
    status: Status
    error: JobError | None = None


class Batch(Record):
    name: str | None
    status: Literal["running", "succeeded", "failed", "cancelled"]
    """It is `running` until its comparison is made, and has `succeeded` only if every job has."""
    cancel_requested: bool
    jobs: list[BatchJob]
    comparison_id: UUID | None
    """Of the jobs that have results, if at least two do."""
    notes: list[str]
    """Which jobs were left out of the comparison, and why."""
    finished_at: datetime | None
