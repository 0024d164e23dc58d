"""The ways in which an attempt ends, and what each makes of its job."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy.orm import Session

from app.services.jobs import set_status
from app.services.records import POLICIES
from app.services.views import JobError
from app.store import jobs, results
from app.store.database import MOST_TEXT_BYTES
from app.store.models.jobs import JobRow
from app.store.parquet import Chunk


@dataclass(frozen=True)
class Learned:
    summary: dict[str, Any]
    policy: str


@dataclass(frozen=True)
class Solved:
    result: str | None
    """None for a job that makes no plan, but scenarios or an MPS file."""
    chunks: Sequence[Chunk]
    cancelled: bool
    learned: Learned | None = None
    scenarios: str | None = None


@dataclass(frozen=True)
class Interrupted:
    """The attempt ended through no fault of the case, so another may succeed."""

    cause: str


@dataclass(frozen=True)
class HandedBack:
    """The worker is shutting down, or needs the slot. The attempt does not count."""

    proved_long: bool = False


Ending = Solved | JobError | Interrupted | HandedBack


def settle(session: Session, job: JobRow, ending: Ending, max_attempts: int) -> None:
    """`job` is running, and locked. Once cancelled, it starts again only for the plan in its checkpoint."""
    match ending:
        case Solved() if error := _too_large(ending):
            set_status(session, job, "failed", error)
        case Solved():
            _keep(session, job, ending)
            set_status(session, job, "cancelled" if ending.cancelled else "succeeded")
        case JobError():
            obeyed = job.cancel_requested and ending.kind == "no_plan"
            set_status(session, job, "cancelled" if obeyed else "failed", ending)
        case _ if job.cancel_requested and not jobs.has_checkpoint(session, job.id):
            set_status(session, job, "cancelled")
        case HandedBack(proved_long):
            job.short_size = None if proved_long else job.short_size
            job.attempts -= 1
            set_status(session, job, "queued")
        case Interrupted() if job.attempts < max_attempts:
            set_status(session, job, "queued")
        case Interrupted() if job.cancel_requested:
            set_status(session, job, "cancelled")
        case Interrupted(cause):
            message = f"attempt {job.attempts} of {max_attempts} ended because {cause}"
            set_status(session, job, "failed", JobError(kind="attempts_exhausted", message=message))


def _too_large(solved: Solved) -> JobError | None:
    """PostgreSQL would hang up, which looks like an outage, and every attempt would end the same way."""
    policy = solved.learned and solved.learned.policy
    for name, text in (("result", solved.result), ("policy", policy), ("scenario set", solved.scenarios)):
        size = len(text if text.isascii() else text.encode()) if text else 0
        if size > MOST_TEXT_BYTES:
            message = f"its {name} has {size:,} bytes, and the database holds {MOST_TEXT_BYTES:,} at most"
            return JobError(kind="memory_limit", message=message)
    return None


def _keep(session: Session, job: JobRow, solved: Solved) -> None:
    results.add_chunks(session, job.id, solved.chunks)
    if solved.result is not None:
        results.add(session, job.id, solved.result)
        job.has_result = True
    if solved.learned is not None:
        POLICIES.add(session, job.id, solved.learned.summary, solved.learned.policy)
        job.has_policy = True
    if solved.scenarios is not None:
        results.add_scenarios(session, job.id, solved.scenarios)
        job.has_scenarios = True
