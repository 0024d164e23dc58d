"""Replans, as clients send and see them."""

from datetime import datetime
from typing import Any, Literal
from uuid import UUID

from pydantic import Field

from app.model.base import Input, Name
from app.model.case import Case
from app.model.faults import Fault
from app.model.output import Output
from app.model.replan import Changes, Hours, Rolling, StateUse
from app.model.result import ObjectiveKind, Termination, Violation
from app.planning.registry import AUTO
from app.services.views import Record

RunStatus = Literal["waiting", "running", "succeeded", "failed", "skipped"]


class WaterValueSource(Input):
    replan_id: UUID
    max_age_hours: Hours
    """Of its latest good plan."""


class Terms(Rolling):
    name: Name
    cron: Name
    """Minute, hour, day of the month, month and day of the week, as in `30 22 * * *`."""
    time_zone: Name
    """The IANA name of the clock that `cron` reads."""
    overdue_after_hours: Hours = 2.0
    """How long after it fell due a run should have ended."""
    method: Name = AUTO
    options: dict[str, Any] = Field(default_factory=dict)
    priority: int = Field(default=0, strict=True, ge=-100, le=100)
    final_values_from: WaterValueSource | None = None


class ReplanRequest(Terms):
    case: Case
    """The first horizon, from which all later ones are rolled."""


class Replan(Record):
    name: str
    version: int
    revised_at: datetime
    method: str
    """As chosen, so never `auto`."""
    paused: bool
    next_due_at: datetime | None
    """Null while it is paused."""


class StoredReplan(Replan):
    document: ReplanRequest


class Pushed(Output):
    taken: list[str]
    outdated: list[str] = Field(default_factory=list)
    """Series that were left as they are, since a forecast issued later has come already."""


class RunError(Output):
    kind: str
    """`bad_data`, `cancelled`, `internal`, or the kind of its job's error."""
    message: str
    faults: list[Fault] = Field(default_factory=list)
    violations: list[Violation] = Field(default_factory=list)


class FinalValuesUse(Output):
    replan_id: UUID
    run_id: UUID
    policy_id: UUID
    made_at: datetime


class RunReport(Output):
    forecasts: dict[str, datetime] = Field(default_factory=dict)
    """By series, when the forecast that it used was issued."""
    state: list[StateUse] = Field(default_factory=list)
    previous_run_id: UUID | None = None
    """The run that is meant by `previous_plan`."""
    final_values: FinalValuesUse | None = None
    warm_start_job_id: UUID | None = None
    objective: float | None = None
    objective_kind: ObjectiveKind | None = None
    gap: float | None = None
    termination: Termination | None = None
    changes: Changes | None = None
    """From the good plan before it. Null if there is none, or they have no time in common."""
    error: RunError | None = None
    notes: list[str] = Field(default_factory=list)


class RunOutline(Record):
    replan_id: UUID
    status: RunStatus
    due_at: datetime | None
    """Null for a run that somebody asked for."""
    started_at: datetime | None
    finished_at: datetime | None
    version: int | None
    """Of the replan, when the run started."""
    job_id: UUID | None
    start: datetime | None
    """Of its horizon."""
    end: datetime | None


class Run(RunReport, RunOutline):
    pass


class Alarm(Output):
    kind: Literal["failed", "overdue", "expired"]
    message: str
    since: datetime
    run_id: UUID | None


class Latest(Output):
    replan: Replan
    alarms: list[Alarm]
    """Empty when all is well."""
    age_hours: float | None
    """Since the plan was made."""
    plan: Run | None
    """The latest run that succeeded."""
