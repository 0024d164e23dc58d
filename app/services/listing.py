"""Finding jobs."""

from datetime import UTC, datetime
from typing import Annotated
from uuid import UUID

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
)

from app.model.base import Name, written_out
from app.services.job_request import LABEL_NAME, LABEL_VALUE, LARGEST_VERSION, MOST_LABELS
from app.services.jobs import job_view
from app.services.paging import page_of, position
from app.services.views import Job, Page, Status
from app.store import listing
from app.store.database import Database


def _in_utc(moment: datetime) -> datetime:
    try:
        return moment.astimezone(UTC)
    except OverflowError:
        raise ValueError("must lie in the years 1 to 9999, in UTC") from None


Instant = Annotated[AwareDatetime, BeforeValidator(written_out), AfterValidator(_in_utc)]
Label = Annotated[str, StringConstraints(pattern=f"^{LABEL_NAME}={LABEL_VALUE}$")]
LONGEST_SEARCH = 1000  # no name is as long, and SQLite refuses a very long pattern
_EXACT = ("method", "batch_id", "system_id", "system_version", "scenario_set_id", "scenario_set_version")


class JobFilter(BaseModel):
    """A job must pass all that are given. A misspelt filter is refused, or it would let every job pass."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)

    status: list[Status] = Field(default_factory=list, max_length=5)
    """Any of these."""
    method: Name | None = None
    label: list[Label] = Field(default_factory=list, max_length=MOST_LABELS)
    """All of these, each as `name=value`."""
    batch_id: UUID | None = None
    system_id: UUID | None = None
    system_version: int | None = Field(default=None, ge=1, le=LARGEST_VERSION)
    scenario_set_id: UUID | None = None
    scenario_set_version: int | None = Field(default=None, ge=1, le=LARGEST_VERSION)
    created_from: Instant | None = None
    created_before: Instant | None = None
    finished_from: Instant | None = None
    finished_before: Instant | None = None


def list_jobs(
    database: Database, wanted: JobFilter, cursor: str | None, limit: int, text: str = ""
) -> Page[Job]:
    among = {name: [value] for name in _EXACT if (value := getattr(wanted, name)) is not None}
    with database.read() as session:
        found = listing.newest(
            session,
            position(cursor),
            limit + 1,
            among=among | ({"status": wanted.status} if wanted.status else {}),
            spans={
                "created_at": (wanted.created_from, wanted.created_before),
                "finished_at": (wanted.finished_from, wanted.finished_before),
            },
            labels=[label.partition("=")[::2] for label in wanted.label],
            text=text.replace("\0", "")[:LONGEST_SEARCH],
        )
    return page_of([(job.serial, job_view(job)) for job in found], limit)
