"""Shows a job's progress until it ends."""

from contextlib import suppress

from app.cli.exits import UnavailableError
from app.cli.progress import ProgressDisplay
from app.client import Client, Event, Job, Result, UnreachableError
from app.model.result import Progress

PATIENCE_SECONDS = 600.0


def job_url(client: Client, job: Job) -> str:
    return f"{client.url}/v1/jobs/{job.id}"


def follow(client: Client, job: Job) -> tuple[Job, Result | None]:
    notify = client.notify
    with ProgressDisplay() as display:
        display.say(f"Job {job_url(client, job)}")
        client.patience_seconds, client.notify = PATIENCE_SECONDS, display.say
        try:
            for event in client.events(job.id):
                _show(display, event)
            job = client.job(job.id)
            return job, client.result(job.id) if job.has_result else None
        except UnreachableError as error:
            raise UnavailableError(f"{error}. The job is kept at {job_url(client, job)}") from None
        finally:
            client.notify = notify


def _show(display: ProgressDisplay, event: Event) -> None:
    with suppress(ValueError, KeyError):  # a newer service may say things that this version cannot read
        if event.kind == "progress":
            display.show(Progress.model_validate(event.data))
        elif event.kind == "status":
            display.say(f"Status: {event.data['status']}")
