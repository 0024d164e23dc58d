"""What the solver process does with the job that it is sent."""

import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from app.model.checks import parse_case, parse_scenario_set
from app.model.generation import Generation
from app.model.result import PlanningError, Progress
from app.model.scenario_set import ScenarioSet
from app.planning.context import Observer
from app.planning.policies.documents import parse_policy
from app.planning.registry import admit
from app.planning.run import run
from app.planning.uncertainty.generate import generate
from app.services.views import GENERATION, PolicySummary
from app.store.parquet import split
from workers.channel import Channel


def do_job(channel: Channel, cancelled: Callable[[], bool]) -> None:
    def on_progress(progress: Progress) -> None:
        channel.send("progress", progress.model_dump_json().encode())

    _, document, job = channel.receive()
    _, policy, _ = channel.receive()
    observer = Observer(on_progress, cancelled)
    try:
        if job["method"] == GENERATION:
            _generate(channel, json.loads(document), observer)
        else:
            _plan(channel, json.loads(document), job, policy, observer)
    except PlanningError as error:
        channel.send("error", error.failure.model_dump_json().encode())


def _generate(channel: Channel, document: object, observer: Observer) -> None:
    observer.on_progress(Progress(phase="generating", seconds=0))
    _send_scenarios(channel, *generate(parse_scenario_set(document), observer.cancelled))
    channel.send("result", b"", cancelled=False)


def _plan(channel: Channel, document: object, job: dict[str, Any], policy: bytes, observer: Observer) -> None:
    case, followed = parse_case(document), parse_policy(json.loads(policy)) if policy else None
    admission = replace(admit(case, job["method"], job["options"], followed), reason=job["method_reason"])
    report = run(case, admission, observer)
    result = report.result
    for name, table in report.tables.items():
        for chunk in split(name, table):
            channel.send(
                "chunk", chunk.parquet, name=name, first_row=chunk.first_row, row_count=chunk.row_count
            )
    if report.policy:
        summary = PolicySummary.of(report.policy).model_dump(mode="json")
        channel.send("policy", _encoded(report.policy.document()), **summary)
    if report.scenario_set and result.generation:
        _send_scenarios(channel, report.scenario_set, result.generation)
    channel.send("result", result.model_dump_json().encode(), cancelled=result.termination == "cancelled")


def _send_scenarios(channel: Channel, scenario_set: ScenarioSet, generation: Generation) -> None:
    scenarios = {
        "generation": generation.model_dump(mode="json"),
        "scenario_set": scenario_set.model_dump(mode="json", exclude_unset=True),
    }
    channel.send("scenarios", _encoded(scenarios))


def _encoded(document: object) -> bytes:
    return json.dumps(document, separators=(",", ":")).encode()
