"""Lends a free slot to another worker's job, until a job of its own waits for it."""

import logging
import time
from contextlib import closing, suppress
from uuid import UUID

from app.services.attempts import RELEASE
from app.services.crews import Helper, Helping, Parcel
from app.services.views import JobError
from app.store.database import DatabaseUnavailableError
from workers.mail import Mail
from workers.solver_process import SolverProcess
from workers.station import Station

log = logging.getLogger(__name__)

BEAT_SECONDS = 0.5
BRIEFING_SECONDS = 0.05


class Volunteer:
    def __init__(self, station: Station) -> None:
        self._station = station
        self._crews = Helping(station.backend.database, station.backend.settings, station.id)
        self._failed: list[UUID] = []

    def help_if_wanted(self) -> None:
        """A helper that loses its database just stops: the job takes its tasks back."""
        with suppress(DatabaseUnavailableError):
            if helper := self._crews.join(self._failed):
                log.info("job %s has this worker's help", helper.job_id)
                try:
                    self._help(_Shift(self._station, self._crews, helper))
                finally:
                    self._crews.leave(helper)

    def _help(self, shift: "_Shift") -> None:
        while not (briefing := self._crews.briefing(shift.helper)):
            if not shift.goes_on([]):
                return
            time.sleep(BRIEFING_SECONDS)
        if briefing.release != RELEASE:
            self._avoid(shift.helper.job_id, f"its worker has the release {briefing.release}")
            return
        with closing(self._station.start_solver(briefing.order, ("help", briefing.setup, {}))) as solver:
            shift.carry(solver)
            if isinstance(ending := solver.wait(0), JobError):
                self._avoid(shift.helper.job_id, ending.message)

    def _avoid(self, job_id: UUID, why: str) -> None:
        log.warning("job %s cannot be helped here: %s", job_id, why)
        self._failed = [*self._failed[-99:], job_id]


class _Shift:
    def __init__(self, station: Station, crews: Helping, helper: Helper) -> None:
        self.helper, self._station, self._crews = helper, station, crews
        self._threads, self._beat_due = 0, 0.0
        self._was_needed = False

    def carry(self, solver: SolverProcess) -> None:
        mail, last_number = Mail(solver.mail), 0
        while solver.wait(0) is None:
            answers = []
            for kind, payload, fields in mail.collect():
                if kind == "ready":
                    self._threads, self._beat_due = fields["threads"], 0.0
                else:
                    answers.append(Parcel(self.helper.id, fields["number"], payload))
            if not self.goes_on(answers):
                return
            for task in self._crews.tasks(self.helper, last_number) if self._threads else ():
                solver.tell("task", task.arrays, number=task.number)
                last_number = task.number
                mail.stir()

    def goes_on(self, answers: list[Parcel]) -> bool:
        is_due = time.monotonic() >= self._beat_due
        if (answers or is_due) and not self._crews.report(self.helper, self._threads, answers):
            return False
        if is_due:
            self._beat_due = time.monotonic() + BEAT_SECONDS
            # Seen twice, since a free slot elsewhere would have taken the job in between.
            was_needed, self._was_needed = self._was_needed, self._station.attempts.next_in_line() is not None
            if was_needed and self._was_needed:
                return False
        return not self._station.stopping.is_set()
