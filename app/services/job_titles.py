"""What to call a job, where people choose among jobs."""

from collections.abc import Sequence
from dataclasses import dataclass
from uuid import UUID

from sqlalchemy import select

from app.services.cases import cases_of
from app.services.views import Job
from app.store.database import Database
from app.store.models.jobs import JobRow

NAME_LABEL = "name"
"""The label that holds what a planner called the run."""


@dataclass(frozen=True)
class Titled:
    job: Job
    subject: str
    """The name of its stored case, or else of its system."""
    case_id: UUID | None

    @property
    def title(self) -> str:
        name = self.job.labels.get(NAME_LABEL)
        return f"{self.subject}: {name}" if name else self.subject


def titled(database: Database, jobs: Sequence[Job]) -> list[Titled]:
    cases = cases_of(database, jobs)
    query = select(JobRow.id, JobRow.subject).where(JobRow.id.in_([job.id for job in jobs]))
    with database.read() as session:
        subjects = {row.id: row.subject for row in session.execute(query)}
    return [
        Titled(job, case.name, case.id)
        if (case := cases.get(job.id))
        else Titled(job, subjects.get(job.id) or "Unnamed case", None)
        for job in jobs
    ]
