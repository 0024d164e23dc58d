"""`headrace submit`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from app.cli.exits import NO_PLAN, printable, tell
from app.cli.exports import TableFiles
from app.cli.files import write_report, write_result
from app.cli.follow import follow, job_url
from app.cli.policies import write_policy
from app.cli.remote import connected, url_faults
from app.cli.request import Request
from app.cli.summary import print_summary
from app.client import Client, Job, Result
from app.model.case import Case
from app.model.faults import InvalidInputError

if TYPE_CHECKING:
    import pyarrow as pa


def submit_file(
    request: Request, tables: TableFiles, url: str, wait: bool, fields: Mapping[str, object]
) -> None:
    """`fields` are those of the job that only a service knows of."""
    faults = [*url_faults(url), *tables.faults(request.case_file)]
    if "policy_id" in fields:  # only the service has the policy, so only it can admit the job
        case, options, faults = request.read([*faults, *request.policy_out_faults(request.method)])
        if faults:
            raise InvalidInputError(faults)
    else:
        checked = request.check(faults)
        case, options = checked.case, checked.options
    with connected(url) as client:
        job = client.submit({"case": case.document(), "method": request.method, "options": options, **fields})
        if not wait:
            typer.echo(f"{printable(job.id)}\n{printable(job_url(client, job))}")
            return
        try:
            result = await_plan(client, job, case, request.out)
            if tables.path:
                tables.write(_fetched_tables(client, job, result), result.time_zone)
            if request.report:
                write_report(client.report(job.id), request.report)
            if request.policy_out:
                write_policy(client.call("GET", f"/v1/policies/{job.id}"), request.policy_out)
        except KeyboardInterrupt:
            tell(f"The job goes on. To cancel it, POST to {job_url(client, job)}/cancel")
            raise


def await_plan(client: Client, job: Job, case: Case, out: Path | None = None) -> Result:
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
    return result


def _fetched_tables(client: Client, job: Job, result: Result) -> "dict[str, pa.Table]":
    import pyarrow as pa
    import pyarrow.parquet as pq

    names = [name for name in result.tables if name.isidentifier()]  # they become the names of files
    return {name: pq.read_table(pa.BufferReader(client.table_file(job.id, name))) for name in names}
