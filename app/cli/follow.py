"""Follows a job to its end, through dropped connections and restarts of the service."""

import json
import time
from contextlib import suppress
from dataclasses import dataclass

from app.cli.client import Client, Event, Job, UnreachableError
from app.cli.progress import ProgressDisplay
from app.model.result import Progress, Result
from app.services.views import FINAL_STATUSES

PATIENCE_SECONDS = 600.0
PAUSE_SECONDS = 1.0


@dataclass
class Follower:
    client: Client
    job_id: str
    display: ProgressDisplay
    last_event: str | None = None
    lost_at: float | None = None

    def wait(self) -> tuple[Job, Result | None]:
        """The job's own record says when it is over. Events only say when to look."""
        while True:
            try:
                job = self.client.job(self.job_id)
                if job.status in FINAL_STATUSES:
                    return job, self.client.result(job.id) if job.has_result else None
                self._found()
                if self._listen():
                    continue
            except UnreachableError as error:
                self._lost(error)
            time.sleep(PAUSE_SECONDS)

    def _listen(self) -> bool:
        """Whether the stream brought anything new."""
        before = self.last_event
        for event in self.client.events(self.job_id, self.last_event):
            self.last_event = event.id or self.last_event
            self._show(event)
        return self.last_event != before

    def _show(self, event: Event) -> None:
        with suppress(ValueError, KeyError):  # a newer service may say things that this version cannot read
            if event.kind == "progress":
                self.display.show(Progress.model_validate_json(event.data))
            elif event.kind == "status":
                self.display.say(f"Status: {json.loads(event.data)['status']}")

    def _found(self) -> None:
        if self.lost_at is not None:
            self.lost_at = None
            self.display.say("Connected again.")

    def _lost(self, error: UnreachableError) -> None:
        if self.lost_at is None:
            self.lost_at = time.monotonic()
            self.display.say(f"{error}. Trying again for up to {PATIENCE_SECONDS:g} s.")
        elif time.monotonic() - self.lost_at > PATIENCE_SECONDS:
            raise UnreachableError(f"{error}. The job is kept at {self.client.job_url(self.job_id)}")
