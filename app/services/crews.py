"""How a running job and its helpers, on other workers, pass tasks through the database.

Nothing here has to be reliable. A task that is lost, or answered too late, is done by the job's own worker.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import timedelta
from uuid import UUID, uuid4

from app.services.attempts import RELEASE, Claim, Order
from app.services.settings import Settings
from app.store import helpers, jobs
from app.store.database import Database, now
from app.store.models.running import BriefRow, HelperRow, TaskRow

LONGEST_SILENCE = timedelta(seconds=5)


@dataclass(frozen=True)
class Parcel:
    """A task on its way to a helper, or its answer on the way back."""

    helper_id: UUID
    number: int
    arrays: bytes


@dataclass(frozen=True)
class Helper:
    id: UUID
    job_id: UUID


@dataclass(frozen=True)
class Briefing:
    release: str
    order: Order
    setup: bytes


class Leading:
    """The job's side."""

    def __init__(self, database: Database, claim: Claim) -> None:
        self._database, self._claim = database, claim

    def ask_for_help(self, worker_id: UUID) -> None:
        with self._database.write() as session:
            if job := jobs.held(session, self._claim.job_id, self._claim.number):
                job.wants_help_for = worker_id

    def brief(self, case: str, setup: bytes) -> None:
        with self._database.write() as session:
            if jobs.held(session, self._claim.job_id, self._claim.number):
                session.merge(BriefRow(job_id=self._claim.job_id, release=RELEASE, case=case, setup=setup))

    def roster(self) -> dict[UUID, int]:
        """The threads of each helper; none for one that is not ready. Those that fell silent are let go."""
        with self._database.write() as session:
            if not jobs.held(session, self._claim.job_id, self._claim.number):
                return {}
            helpers.remove_silent(session, self._claim.job_id, now(session) - LONGEST_SILENCE)
            return {row.id: row.threads for row in helpers.of_job(session, self._claim.job_id)}

    def answers(self, helper_ids: Collection[UUID]) -> list[Parcel]:
        """Only those of its own roster: once its claim is lost, the job's helpers are another attempt's."""
        with self._database.read() as session:
            return [
                Parcel(row.helper_id, row.number, row.arrays) for row in helpers.answers(session, helper_ids)
            ]

    def post(self, tasks: Sequence[Parcel], answered: Sequence[Parcel]) -> None:
        """Hands out tasks, and clears away answers that were read. Safe to repeat."""
        with self._database.write() as session:
            if not jobs.held(session, self._claim.job_id, self._claim.number):
                return
            named = {each.helper_id for each in (*tasks, *answered)}
            present = {each for each in named if helpers.lock(session, each)}
            for each in answered:
                helpers.remove_task(session, each.helper_id, each.number)
            for each in tasks:
                if each.helper_id in present and not session.get(TaskRow, (each.helper_id, each.number)):
                    session.add(TaskRow(**vars(each)))


class Helping:
    """A helper's side."""

    def __init__(self, database: Database, settings: Settings, worker_id: UUID) -> None:
        self._database, self._most, self._worker_id = database, settings.max_helpers, worker_id

    def join(self, avoided: Collection[UUID] = ()) -> Helper | None:
        with self._database.write() as session:
            job = helpers.job_to_help(session, self._worker_id, self._most, avoided)
            if job is None:
                return None
            # A statement that waited for the job's lock did not see who joined meanwhile.
            workers = [row.worker_id for row in helpers.of_job(session, job.id)]
            if self._worker_id in workers or len(workers) >= self._most:
                return None
            helper = Helper(uuid4(), job.id)
            session.add(
                HelperRow(job_id=job.id, worker_id=self._worker_id, id=helper.id, seen_at=now(session))
            )
            return helper

    def briefing(self, helper: Helper) -> Briefing | None:
        """The job and the setup of its work, once the job's worker has written them."""
        with self._database.read() as session:
            job, brief = jobs.find(session, helper.job_id), session.get(BriefRow, helper.job_id)
            if job is None or brief is None:
                return None
            return Briefing(brief.release, Order.of(session, job, brief.case), brief.setup)

    def report(self, helper: Helper, threads: int, answers: Sequence[Parcel] = ()) -> bool:
        """Whether the helper is still wanted."""
        with self._database.write() as session:
            row = helpers.lock(session, helper.id)
            if row is None:
                return False
            row.threads, row.seen_at = threads, now(session)
            for each in answers:
                helpers.answer(session, helper.id, each.number, each.arrays)
            return True

    def tasks(self, helper: Helper, after: int) -> list[Parcel]:
        with self._database.read() as session:
            return [
                Parcel(helper.id, row.number, row.arrays) for row in helpers.tasks(session, helper.id, after)
            ]

    def leave(self, helper: Helper) -> None:
        with self._database.write() as session:
            helpers.remove(session, helper.id)
