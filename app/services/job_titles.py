"""What to call a job, where people choose among jobs."""

from collections.abc import Sequence
from dataclasses import dataclass
from uuid import UUID

from sqlalchemy import func, select

from app.services.views import Job
from app.store.database import Database
from app.store.models.documents import NamedCaseRow
from app.store.models.jobs import JobRow
from app.store.models.replans import RunRow

NAME_LABEL = "name"
"""The label that holds what a planner called the job."""


@dataclass(frozen=True)
class Titled:
    job: Job
    subject: str
    """The name of its stored case, or else of its replan or its system."""
    case_id: UUID | None
    replan_id: UUID | None

    @property
    def title(self) -> str:
        name = self.job.labels.get(NAME_LABEL)
        return f"{self.subject}: {name}" if name else self.subject


def titled(database: Database, jobs: Sequence[Job]) -> list[Titled]:
    is_its_case = (NamedCaseRow.scenario_set_id == JobRow.scenario_set_id) & (
        (NamedCaseRow.system_id == JobRow.system_id)
        | JobRow.system_id.is_(None)  # as when it makes scenarios
    )
    query = (
        select(JobRow.id, func.coalesce(NamedCaseRow.name, JobRow.subject), NamedCaseRow.id)
        .outerjoin_from(JobRow, NamedCaseRow, is_its_case)
        .where(JobRow.id.in_([job.id for job in jobs]))
    )
    replanned = [job.id for job in jobs if "replan" in job.labels]  # a label alone proves nothing
    runs = select(RunRow.job_id, RunRow.replan_id).where(RunRow.job_id.in_(replanned))
    with database.read() as session:
        found = {job_id: (name, case_id) for job_id, name, case_id in session.execute(query) if name}
        replans = dict(session.execute(runs).all()) if replanned else {}
    named = ((job, *found.get(job.id, ("Unnamed case", None))) for job in jobs)
    return [Titled(job, subject, case_id, replans.get(job.id)) for job, subject, case_id in named]
