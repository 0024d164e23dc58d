"""What a service answers. A field that a later release adds is ignored."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field

from app.model.faults import Fault
from app.model.result import Violation

FINAL_STATUSES = ("succeeded", "failed", "cancelled")


class JobError(BaseModel):
    kind: str
    message: str
    violations: list[Violation] = Field(default_factory=list)


class Job(BaseModel):
    id: str
    status: str
    method: str
    labels: dict[str, str]
    error: JobError | None
    has_result: bool
    has_policy: bool
    created_at: datetime
    finished_at: datetime | None


class BatchJob(BaseModel):
    name: str
    id: str
    status: str
    error: JobError | None


class Batch(BaseModel):
    id: str
    status: str
    jobs: list[BatchJob]
    comparison_id: str | None
    notes: list[str]


class Event(BaseModel):
    id: int
    kind: str
    data: dict[str, Any]


class Page(BaseModel):
    items: list[dict[str, Any]]
    next: str | int | None


class Problem(BaseModel):
    title: str = ""
    detail: str = ""
    errors: list[Fault] | None = None
