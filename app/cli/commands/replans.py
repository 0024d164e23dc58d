"""`headrace replans`."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any
from uuid import UUID

import typer

from app.cli.commands.arguments import Url
from app.cli.exits import NO_PLAN, explained, printable, tell
from app.cli.replan_text import latest_lines, replan_line, run_line, run_lines

if TYPE_CHECKING:
    from app.client import Client

commands = typer.Typer(
    no_args_is_help=True, help="Set up and follow jobs that recur, such as a nightly plan."
)

ROOT = "/v1/replans"
POLL_SECONDS = 0.3

Id = Annotated[UUID, typer.Argument(metavar="ID", help="As `list` shows it.")]
File = Annotated[Path, typer.Argument(metavar="FILE", help="JSON or YAML.")]


@commands.command(no_args_is_help=True)
def create(file: File, url: Url) -> None:
    """Make a replan, and print its id. Its `case` may be the name of a file beside it."""
    with _service(url) as client:
        replan = client.call("POST", ROOT, _definition(file))
        typer.echo(replan["id"])
        tell(f"It runs {replan['method']}, and is next due at {replan['next_due_at']}.")


@commands.command("list")
def list_replans(url: Url) -> None:
    """List the replans, newest first."""
    with _service(url) as client:
        _print(*map(replan_line, client.items(ROOT)))


@commands.command(no_args_is_help=True)
def show(replan_id: Id, url: Url) -> None:
    """Print a replan's definition, in the form that `revise` takes."""
    with _service(url) as client:
        replan = client.call("GET", f"{ROOT}/{replan_id}")
        typer.echo(json.dumps(replan["document"], indent=2))
        tell(replan_line(replan))


@commands.command(no_args_is_help=True)
def revise(
    replan_id: Id,
    file: File,
    url: Url,
    if_version: Annotated[
        int | None, typer.Option("--if-version", metavar="N", help="Refuse unless this is still its version.")
    ] = None,
) -> None:
    """Replace a replan's definition."""
    with _service(url) as client:
        _print(replan_line(client.call("PUT", f"{ROOT}/{replan_id}", _definition(file), if_match=if_version)))


@commands.command(no_args_is_help=True)
def delete(replan_id: Id, url: Url) -> None:
    """Delete a replan, with its history."""
    with _service(url) as client:
        client.call("DELETE", f"{ROOT}/{replan_id}")


@commands.command(no_args_is_help=True)
def pause(replan_id: Id, url: Url) -> None:
    """Let nothing fall due until it is resumed."""
    with _service(url) as client:
        _print(replan_line(client.call("POST", f"{ROOT}/{replan_id}/pause")))


@commands.command(no_args_is_help=True)
def resume(replan_id: Id, url: Url) -> None:
    """Go on from the next due time."""
    with _service(url) as client:
        _print(replan_line(client.call("POST", f"{ROOT}/{replan_id}/resume")))


@commands.command(no_args_is_help=True)
def push(replan_id: Id, file: File, url: Url) -> None:
    """Push a forecast, or a measured state."""
    from app.formats.case import read_document

    with _service(url) as client:
        document = read_document(file)
        kind = "states" if isinstance(document, dict) and "state" in document else "forecasts"
        pushed = client.call("POST", f"{ROOT}/{replan_id}/{kind}", document)
        _print(*(f"took {name}" for name in pushed["taken"]))
        _print(*(f"left {name}, which has a forecast that was issued later" for name in pushed["outdated"]))


@commands.command(no_args_is_help=True)
def run(
    replan_id: Id,
    url: Url,
    start: Annotated[
        str | None,
        typer.Option(
            "--start", metavar="TIME", help="The start of the horizon to plan. By default, the next."
        ),
    ] = None,
) -> None:
    """Run a replan now, and wait for the end. Exits with 1 unless there is a new plan."""
    with _service(url) as client:
        found = client.call("POST", f"{ROOT}/{replan_id}/runs", params={"start": start})
        while found["status"] in ("waiting", "running"):
            time.sleep(POLL_SECONDS)
            found = client.call("GET", f"{ROOT}/{replan_id}/runs/{found['id']}")
    _print(*run_lines(found))
    raise typer.Exit(0 if found["status"] == "succeeded" else NO_PLAN)


@commands.command(no_args_is_help=True)
def history(
    replan_id: Id,
    url: Url,
    last: Annotated[int, typer.Option("--last", metavar="N", min=1, help="How many runs to list.")] = 20,
) -> None:
    """List a replan's runs, newest first."""
    with _service(url) as client:
        _print(*map(run_line, islice(client.items(f"{ROOT}/{replan_id}/runs"), last)))


@commands.command(no_args_is_help=True)
def latest(
    replan_id: Id,
    url: Url,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="RESULT.json", help="Write the whole result here.")
    ] = None,
) -> None:
    """Show the latest good plan, its age and what changed. Exits with 1 on an alarm, or with no plan."""
    from app.cli.files import write_result

    with _service(url) as client:
        found = client.call("GET", f"{ROOT}/{replan_id}/latest")
        _print(*latest_lines(found))
        if out and found["plan"]:
            write_result(client.result(found["plan"]["job_id"]), out)
    raise typer.Exit(NO_PLAN if found["alarms"] or not found["plan"] else 0)


@contextmanager
def _service(url: str) -> Iterator["Client"]:
    from app.cli.remote import connected

    with explained(), connected(url) as client:
        yield client


def _definition(file: Path) -> Any:
    from app.cli.request import case_in
    from app.formats.case import read_document

    document = read_document(file)
    if isinstance(document, dict) and isinstance(document.get("case"), str):
        return document | {"case": case_in(file.parent / document["case"]).document()}
    return document


def _print(*lines: str) -> None:
    for line in lines:
        typer.echo(printable(line))
