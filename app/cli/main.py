"""The `headrace` command. Each command imports its work when it runs, so that `--help` is quick."""

import io
import sys
from pathlib import Path
from typing import Annotated
from uuid import UUID

import typer

from app.cli import arguments as take
from app.cli import keys, replans, series, service
from app.cli.exits import explained
from app.examples import EXAMPLES

cli = typer.Typer(
    no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
)
importers = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
importers.command()(series.series)
cli.add_typer(importers, name="import", help="Turn another program's files into a case.")
cli.add_typer(replans.commands, name="replans")
cli.add_typer(keys.commands, name="keys")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"headrace {version('headrace')}")
        raise typer.Exit


@cli.callback()
def headrace(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plans hydro-thermal generation under uncertainty.

    To start: headrace example first-plan --out case.yaml && headrace solve case.yaml
    """


@cli.command()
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
    """Solve a case here, with no service.

    Ctrl-C stops the search and keeps the best plan so far. A second Ctrl-C quits at once.
    """
    from app.cli.exports import TableFiles
    from app.cli.request import Request
    from app.cli.solve import solve_here

    files = (out, policy_out, warm_start, policy, final_values_from, report)
    with explained():
        solve_here(
            Request(case, method, gap, time_limit, threads, settings or [], *files),
            TableFiles(tables, table_format),
        )


@cli.command()
def submit(
    case: take.CaseFile,
    url: Annotated[
        str, typer.Option("--url", metavar="URL", help="The service, as in http://127.0.0.1:8000.")
    ],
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

    for flag, path in {
        "--out": out,
        "--policy-out": policy_out,
        "--report": report,
        "--tables": tables,
    }.items():
        if path and not wait:
            raise typer.BadParameter("needs --wait, since there is no result before then", param_hint=flag)
    stored = {"warm_start_job_id": warm_start, "policy_id": policy, "final_values_from": final_values_from}
    request = Request(case, method, gap, time_limit, threads, settings or [], out, policy_out, report=report)
    fields = {**stored, "priority": priority, "labels": _labels(labels or [])}
    with explained():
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


@cli.command()
def decide(
    policy: Annotated[Path, typer.Argument(metavar="POLICY", help="As --policy-out wrote it.")],
    question: Annotated[
        Path, typer.Argument(metavar="NOW", help="The time, the state and what is observed, in JSON or YAML.")
    ],
    out: take.ResultFile = None,
) -> None:
    """Ask a policy what to do now."""
    from app.cli.policies import decide

    with explained():
        decide(policy, question, out)


@cli.command()
def compare(
    jobs: Annotated[
        list[str],
        typer.Argument(metavar="RESULT.json...", help="Or, with --url, job ids. The first is the baseline."),
    ],
    url: Annotated[
        str | None, typer.Option("--url", metavar="URL", help="The service that has the jobs.")
    ] = None,
    level: Annotated[float, typer.Option(metavar="P", help="The level of the VaR and the CVaR.")] = 0.95,
    out: Annotated[Path | None, typer.Option(metavar="COMPARISON.json", help="Write all of it here.")] = None,
) -> None:
    """Set results side by side."""
    from app.cli.compare import compare_jobs

    with explained():
        compare_jobs(jobs, url, level, out)


@cli.command()
def scenarios(
    file: Annotated[Path, typer.Argument(metavar="CASE", help="A case, or a scenario set, with a recipe.")],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="CASE.json", parser=take.case_path, help="Write it here, with scenarios for the recipe."
        ),
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="REPORT.json", help="Write the whole report here.")
    ] = None,
) -> None:
    """Follow a recipe, and report how well its scenarios match the record."""
    from app.cli.scenarios import follow_recipe

    with explained():
        follow_recipe(file, out, report)


@cli.command(epilog="\n\n".join(f"{name}: {summary}" for name, summary in EXAMPLES.items()))
def example(
    name: Annotated[str, typer.Argument(metavar="NAME", help=f"One of {', '.join(EXAMPLES)}.")],
    out: take.NewCaseFile,
    scenarios: Annotated[
        int | None,
        typer.Option(metavar="N", help="How many; with memory loss, in each subtree."),
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Seeds the synthetic series.")] = None,
) -> None:
    """Write one of the bundled cases."""
    from app.cli.cases import write_example

    with explained():
        write_example(name, scenarios, seed, out)


@cli.command()
def template(
    out: Annotated[
        Path,
        typer.Option(
            metavar="CASE.xlsx", parser=take.case_path, help="Or a .zip, or a folder that ends in /"
        ),
    ],
) -> None:
    """Write a workbook to fill in. It holds a small example that solves as it is."""
    from app.cli.cases import write_new_template

    with explained():
        write_new_template(out)


@importers.command("case")
def import_case(
    case: take.CaseFile,
    out: Annotated[
        Path | None,
        typer.Option(metavar="CASE.json", parser=take.case_path, help="Or .yaml, .xlsx, .zip or a folder/"),
    ] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="Of text, such as cp1252.")] = None,
    decimal: Annotated[str | None, typer.Option(metavar="MARK", help="point or comma.")] = None,
    date_order: Annotated[str | None, typer.Option(metavar="ORDER", help="dmy, mdy or ymd.")] = None,
    fill: Annotated[
        str | None, typer.Option(metavar="RULE", help="For gaps in series: previous, linear or zero.")
    ] = None,
) -> None:
    """Check a case in any format, say what was understood, and write it in another."""
    from app.cli.cases import convert_case

    with explained():
        convert_case(case, out, encoding=encoding, decimal=decimal, date_order=date_order, fill=fill)


@importers.command()
def jade(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A JADE input folder.")],
    out: take.NewCaseFile,
    run: Annotated[str, typer.Option(metavar="FILE", help="The run file, in DIR.")] = "run.csv",
) -> None:
    """Read a folder of the New Zealand model JADE, and say what could not be carried over."""
    from app.cli.cases import write_jade

    with explained():
        write_jade(folder, run, out)


@importers.command()
def pglib(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A pglib-uc file.")], out: take.NewCaseFile
) -> None:
    """Read a unit-commitment case of pglib-uc. `solve` and `submit` also take one directly."""
    from app.cli.cases import write_pglib

    with explained():
        write_pglib(file, out)


@cli.command()
def mps(
    case: take.CaseFile, out: Annotated[Path, typer.Option(metavar="FILE.mps", help="The file to write.")]
) -> None:
    """Write a case's extensive form, for another solver."""
    from app.cli.exports import write_mps

    with explained():
        write_mps(case, out)


@cli.command()
def methods() -> None:
    """List the methods and their options."""
    from app.cli.methods import list_methods

    list_methods()


@cli.command()
def demo() -> None:
    """Start a service, solve quebec-4 through it, and stop."""
    from app.cli.demo import run_demo

    with explained():
        run_demo()


for _command in service.COMMANDS:
    cli.command()(_command)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name that the terminal cannot spell must not lose a plan
        sys.stdout.reconfigure(errors="backslashreplace")
    cli(prog_name="headrace")
