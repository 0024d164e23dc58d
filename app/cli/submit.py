"""`headrace submit`."""

from collections.abc import Mapping
from pathlib import Path

import typer

from app.cli.exits import NO_PLAN, printable, tell
from app.cli.files import write_result
from app.cli.follow import follow, job_url
from app.cli.policies import write_policy
from app.cli.remote import connected, url_faults
from app.cli.request import Request
from app.cli.summary import print_summary
from app.client import Client, Job
from app.model.case import Case
from app.model.faults import InvalidInputError


def submit_file(request: Request, url: str, wait: bool, fields: Mapping[str, object]) -> None:
    """`fields` are those of the job that only a service knows of."""
    if "policy_id" in fields:  # only the service has the policy, so only it can admit the job
        case, options, faults = request.read([*url_faults(url), *request.policy_out_faults(request.method)])
        if faults:
            raise InvalidInputError(faults)
    else:
        checked = request.check(url_faults(url))
        case, options = checked.case, checked.options
    with connected(url) as client:
        job = client.submit({"case": case.document(), "method": request.method, "options": options, **fields})
        if not wait:
            typer.echo(f"{printable(job.id)}\n{printable(job_url(client, job))}")
            return
        try:
            await_plan(client, job, case, request.out)
            if request.policy_out:
                write_policy(client.call("GET", f"/v1/policies/{job.id}"), request.policy_out)
        except KeyboardInterrupt:
            tell(f"The job goes on. To cancel it, POST to {job_url(client, job)}/cancel")
            raise


def await_plan(client: Client, job: Job, case: Case, out: Path | None = None) -> None:
    job, result = follow(client, job)
    if result is None:
        if job.error:
            tell(f"No plan ({job.error.kind}): {job.error.message}", job.error.violations)
        else:
            tell(f"No plan: the job ended as {job.status} before it had one.")
        raise typer.Exit(NO_PLAN)
    try:
        if out:
            write_result(result, out)
    finally:
        print_summary(result, case)
