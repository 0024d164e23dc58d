"""The commands that make plans, and use them."""

from pathlib import Path
from typing import Annotated
from uuid import UUID

import typer

from app.cli.commands import arguments as take
from app.cli.exits import explained

FLAGS = {
    **take.flags("method", "priority", "final_values_from"),
    "options.gap": "--gap",
    "options.time_limit_seconds": "--time-limit",
    "options.threads": "--threads",
    "policy_id": "--policy",
    "warm_start_job_id": "--warm-start",
}


def solve(
    case: take.CaseFile,
    method: take.Method = "auto",
    gap: take.Gap = None,
    time_limit: take.TimeLimit = None,
    threads: take.Threads = None,
    settings: take.Settings = None,
    out: take.ResultFile = None,
    report: take.Report = None,
    tables: take.Tables = None,
    table_format: take.TableFormat = "csv",
    warm_start: Annotated[
        Path | None, typer.Option(metavar="RESULT.json", help="Start from this earlier result's prices.")
    ] = None,
    policy: Annotated[Path | None, typer.Option(metavar="POLICY.json", help=take.POLICY_HELP)] = None,
    policy_out: take.PolicyOut = None,
    final_values_from: Annotated[
        Path | None, typer.Option(metavar="POLICY.json", help=take.FINAL_VALUES_HELP)
    ] = None,
) -> None:
    """Solve a case here, with no service, and print the plan.

    Ctrl-C stops the search and keeps the best plan so far. A second Ctrl-C quits at once.
    """
    from app.cli.exports import TableFiles
    from app.cli.request import Request
    from app.cli.solve import solve_here

    files = (out, policy_out, warm_start, policy, final_values_from, report)
    with explained(FLAGS):
        solve_here(
            Request(case, method, gap, time_limit, threads, settings or [], *files),
            TableFiles(tables, table_format),
        )


def submit(
    case: take.CaseFile,
    url: take.Url,
    method: take.Method = "auto",
    gap: take.Gap = None,
    time_limit: take.TimeLimit = None,
    threads: take.Threads = None,
    settings: take.Settings = None,
    out: take.ResultFile = None,
    report: take.Report = None,
    tables: take.Tables = None,
    table_format: take.TableFormat = "csv",
    priority: Annotated[
        int, typer.Option(metavar="P", help="From -100 to 100. The highest starts first.")
    ] = 0,
    labels: Annotated[
        list[str] | None,
        typer.Option("--label", metavar="NAME=VALUE", help="To find the job by. May be repeated."),
    ] = None,
    wait: Annotated[bool, typer.Option("--wait", help="Follow the job and print its plan.")] = False,
    warm_start: Annotated[
        UUID | None, typer.Option(metavar="JOB_ID", help="Start from this earlier job's prices.")
    ] = None,
    policy: Annotated[UUID | None, typer.Option(metavar="ID", help=take.POLICY_HELP)] = None,
    policy_out: take.PolicyOut = None,
    final_values_from: Annotated[UUID | None, typer.Option(metavar="ID", help=take.FINAL_VALUES_HELP)] = None,
) -> None:
    """Queue a case on a running service.

    Prints the job's id and URL, or with --wait its plan. Ctrl-C stops the waiting, not the job.
    """
    from app.cli.exports import TableFiles
    from app.cli.request import Request
    from app.cli.submit import submit_file

    outputs = {"--out": out, "--policy-out": policy_out, "--report": report, "--tables": tables}
    for flag, path in outputs.items():
        if path and not wait:
            raise typer.BadParameter("needs --wait, since there is no result before then", param_hint=flag)
    stored = {"warm_start_job_id": warm_start, "policy_id": policy, "final_values_from": final_values_from}
    request = Request(case, method, gap, time_limit, threads, settings or [], out, policy_out, report=report)
    fields = {**stored, "priority": priority, "labels": _labels(labels or [])}
    with explained(FLAGS):
        submit_file(
            request,
            TableFiles(tables, table_format),
            url,
            wait,
            {field: value for field, value in fields.items() if value},
        )


def _labels(given: list[str]) -> dict[str, str]:
    labels: dict[str, str] = {}
    for label in given:
        name, equals, value = label.partition("=")
        if not equals or name in labels:
            fault = f"{name!r} is given twice" if equals else f"{label!r} is not of the form NAME=VALUE"
            raise typer.BadParameter(fault, param_hint="--label")
        labels[name] = value
    return labels


def decide(
    policy: Annotated[Path, typer.Argument(metavar="POLICY.json", help="As --policy-out wrote it.")],
    question: Annotated[
        Path,
        typer.Argument(metavar="NOW.json", help="The time, the state and what is observed, in JSON or YAML."),
    ],
    out: take.ResultFile = None,
) -> None:
    """Ask a policy what to do now."""
    from app.cli.policies import decide

    with explained():
        decide(policy, question, out)


def compare(
    jobs: Annotated[
        list[str],
        typer.Argument(metavar="RESULT.json...", help="Or, with --url, job ids. The first is the baseline."),
    ],
    url: Annotated[
        str | None, typer.Option("--url", metavar="URL", help="The service that has the jobs.")
    ] = None,
    level: Annotated[float, typer.Option(metavar="P", help="The level of the VaR and the CVaR.")] = 0.95,
    out: Annotated[
        Path | None, typer.Option(metavar="COMPARISON.json", help="Write the whole comparison here.")
    ] = None,
) -> None:
    """Set two or more results side by side."""
    from app.cli.compare import compare_jobs

    with explained(take.flags("level")):
        compare_jobs(jobs, url, level, out)


def methods() -> None:
    """List the methods and their options."""
    from app.cli.methods import list_methods

    list_methods()
