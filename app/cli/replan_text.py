"""Replans and their runs, as the service gives them, in words."""

from collections.abc import Iterator
from typing import Any

View = dict[str, Any]

MOST_NAMED = 6
SOURCES = {
    "measurement": "measured",
    "previous_plan": "carried from the previous plan",
    "case": "as in the case",
}


def replan_line(replan: View) -> str:
    state = "paused" if replan["paused"] else f"due {_time(replan['next_due_at'])}"
    return f"{replan['id']}  version {replan['version']}  {state:<24}  {replan['name']}"


def run_line(run: View) -> str:
    if run["error"]:
        outcome = run["error"]["message"]
    elif run["status"] == "succeeded":
        outcome = f"from {_time(run['start'])}, objective {run['objective']:,.2f}, job {run['job_id']}"
    else:
        outcome = " ".join(run["notes"])
    asked = f"{_time(run['due_at'] or run['created_at'])}  {'due' if run['due_at'] else 'asked':<5}"
    return f"{asked}  {run['status']:<9}  {outcome}".rstrip()


def run_lines(run: View) -> Iterator[str]:
    if error := run["error"]:
        yield f"The run failed ({error['kind']}):"
        faults = [f"{fault['path']}: {fault['message']}" for fault in error["faults"]]
        yield from (f"  {line}" for line in faults or [error["message"]])
        yield from (f"  {each['asset']}: {each['rule']}" for each in error["violations"][:MOST_NAMED])
    elif run["status"] == "succeeded":
        yield f"Plan for {_time(run['start'])} to {_time(run['end'])}, job {run['job_id']}"
        yield f"Objective {run['objective']:,.2f} ({run['termination']})"
        yield from _inputs(run)
        yield from _changes(run["changes"])
    yield from run["notes"]


def latest_lines(latest: View) -> Iterator[str]:
    yield replan_line(latest["replan"])
    yield from (f"ALARM ({alarm['kind']}): {alarm['message']}" for alarm in latest["alarms"])
    if latest["plan"] is None:
        yield "There is no good plan yet."
    else:
        yield f"The latest good plan is {latest['age_hours']:.1f} hours old."
        yield from run_lines(latest["plan"])


def _inputs(run: View) -> Iterator[str]:
    yield from (f"Forecast of {name}: issued {_time(issued)}" for name, issued in run["forecasts"].items())
    for source, words in SOURCES.items():
        if paths := [use["path"] for use in run["state"] if use["source"] == source]:
            more = f" and {len(paths) - MOST_NAMED} more" if len(paths) > MOST_NAMED else ""
            yield f"State {words}: {', '.join(paths[:MOST_NAMED])}{more}"
    yield from (f"  {use['path']}: {note}" for use in run["state"] for note in use["notes"])
    if source := run["final_values"]:
        yield f"Water values: made {_time(source['made_at'])} by the replan {source['replan_id']}"
    if run["warm_start_job_id"]:
        yield f"Warm start: job {run['warm_start_job_id']}"


def _changes(changes: View | None) -> Iterator[str]:
    if changes is not None:
        span = f"{_time(changes['start'])} to {_time(changes['end'])}"
        yield f"Quantities that differ from the plan before, {span}: {changes['changed']}"
        for each in changes["largest"][:MOST_NAMED]:
            means = f"mean {each['mean_before']:,.5g} to {each['mean_after']:,.5g}"
            yield f"  {each['path']}: {means}, in {each['hours_changed']:g} hours"


def _time(written: str | None) -> str:
    return "never" if written is None else f"{written[:10]} {written[11:16]} UTC"
